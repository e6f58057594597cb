// Finds the lamps that reach a point. lamp_lists.py makes the lists.

#include "light_table.glsl"

uniform ivec2 loose_lamps;  // the address and the length of the list that holds everywhere
uniform vec4 lamp_grid;     // its origin, and its cells in a unit of length
uniform ivec3 lamp_grid_shape;
uniform vec3 lamp_grid_low;
uniform vec3 lamp_grid_high;
uniform int lamp_tiles;  // the address of the lists for the tiles of the screen
uniform mat4 lamp_clip_from_eye;

// A walk down the loose list and then down one other.
struct LampWalk {
    vec3 at;   // in cells
    vec3 ray;  // from there, if lamps are sought along one
    bool has_ray;
    int next;  // the loose lamps have the numbers below 0
    int end;
    int list;
};

vec3 in_cells(vec3 position) {
    return clamp((position - lamp_grid.xyz) * lamp_grid.w, -LAMP_GRID_FARTHEST, LAMP_GRID_FARTHEST);
}

LampWalk lamps_near(vec3 position) {
    vec3 at = in_cells(position);
    ivec3 cell = ivec3(floor(at)) & (lamp_grid_shape - 1);
    vec4 list = table_row((cell.z * lamp_grid_shape.y + cell.y) * lamp_grid_shape.x + cell.x);
    bool is_inside = all(greaterThan(at, lamp_grid_low)) && all(lessThan(at, lamp_grid_high));
    return LampWalk(at, vec3(0.0), false, -loose_lamps.y, is_inside ? int(list.y) : 0, int(list.x));
}

// For a stretch of one of the eye's rays.
LampWalk lamps_along(vec3 start, vec3 end) {
    const ivec2 tiles = ivec2(LAMP_TILES_ACROSS, LAMP_TILES_UP);
    vec4 clip = lamp_clip_from_eye * vec4(end, 1.0);
    vec2 on_screen = clamp(0.5 + 0.5 * clip.xy / max(clip.w, 1e-30), 0.0, 1.0);
    ivec2 tile = min(ivec2(on_screen * vec2(tiles)), tiles - 1);
    vec4 list = table_row(lamp_tiles + tile.y * tiles.x + tile.x);
    vec3 ray = (end - start) * lamp_grid.w;
    ray *= min(LAMP_GRID_FARTHEST / max(dot(abs(ray), vec3(1.0)), 1.0), 1.0);
    return LampWalk(in_cells(start), ray, true, -loose_lamps.y, int(list.y), int(list.x));
}

// The index of the next lamp whose range the walk meets, or -1. Only these are worth a full look.
int next_lamp(inout LampWalk walk) {
    int found;
    do {  // a software rasteriser would take one more turn of a loop that tests first
        int list = walk.next < 0 ? loose_lamps.x + loose_lamps.y : walk.list;
        vec4 entry = table_row(walk.next < walk.end ? list + walk.next : 0);
        vec3 offset = entry.xyz - walk.at;
        if (walk.has_ray) {
            offset -= walk.ray * clamp(dot(offset, walk.ray) / max(dot(walk.ray, walk.ray), 1e-20), 0.0, 1.0);
        }
        bool meets = walk.next < walk.end && dot(offset, offset) < entry.w;
        found = meets ? floatBitsToInt(entry.w) & LAMP_INDEX_MASK : -1;
    } while (++walk.next < walk.end && found < 0);
    return found;
}
