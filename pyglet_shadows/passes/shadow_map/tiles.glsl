// Which maps a light has, and where they lie in the atlas. map_records.py describes the rows.

#if OWN_IN_TABLE
uniform int own_first_row;
#else
uniform vec4 own_rows[OWN_ROWS];
#endif

vec4 own_row(int record, int row) {
#if OWN_IN_TABLE
    return table_row(own_first_row + OWN_RECORD * record + row);
#else
    return own_rows[OWN_RECORD * record + row];
#endif
}

// A sun or a lone lamp has its head in uniforms too.
#if (OWN_SUNS && !OWN_IN_TABLE) || (!OWN_SUNS && SPECIALIZED)
#define OWN_HEADS (OWN_SUNS != 0 ? SUN_SLOTS : 1)
uniform vec4 own_heads[OWN_RECORD * OWN_HEADS];
#endif

vec4 own_head(Light light, int row) {
#ifdef OWN_HEADS
    return own_heads[OWN_RECORD * light.slot + row];
#else
    return own_row(light.index, row);
#endif
}

// What all of one light's maps have in common.
struct own_Source {
    mat3 axes;       // columns: right, up and back. The sun's are a little sheared.
    float size;      // a lamp's radius, or the tangent of the sun's
    float spread;    // the widest that a soft shadow's kernel gets, in the plane's units
    bool is_sample;  // of an area light
    bool is_cube;
    int face;      // of its cascades, or its only one
    int first;     // its first tile
    int cascades;  // how many of the turns that a point takes are cascades
    int turns;     // 0 if it has no maps
};

// One map.
struct own_Tile {
    vec3 scale;  // with the offset, from the light's plane to the atlas and a stored depth
    vec3 offset;
    float layer;
    float size;   // texels a side
    float reach;  // it serves points this close to the eye
    bool is_cascade;
    int face;
    vec2 middle;   // of its piece of the atlas
    float extent;  // it serves so far from there
    float say;     // under 1 while it fades out
};

int own_field(int fields, int lowest, int next) {
    return (fields & (next - 1)) / lowest;
}

own_Source own_source(Light light) {
    vec4 right = own_head(light, 0), other = own_head(light, 1), softness = own_head(light, 2);
    int fields = int(other.w);
    own_Source source;
#if OWN_SUNS
#ifdef ALONG_SUN
    right.xyz = vec3(1.0, 0.0, 0.0);
#endif
    float shear = other.x;
    source.axes = mat3(right.xyz, cross(light.place, right.xyz) + shear * right.xyz, light.place);
#else
    source.axes = mat3(right.xyz, cross(other.xyz, right.xyz), other.xyz);
#endif
    source.size = softness.x;
    source.spread = softness.y;
    source.is_sample = OWN_SUNS == 0 && (fields & OWN_IS_SAMPLE) != 0;
    source.is_cube = (fields & OWN_IS_CUBE) != 0;
    source.face = own_field(fields, OWN_FACE, OWN_IS_CUBE);
#if !OWN_IN_TABLE && SUNS == 1  // all rows are its own, up to a tile that holds nothing
    source.first = 0;
    source.turns = OWN_ROWS / OWN_RECORD;
    source.cascades = source.turns - 1;
#else
    source.first = int(right.w);
    source.cascades = own_field(fields, OWN_CASCADES, OWN_LEVELS);
    source.turns = source.cascades + own_field(fields, OWN_LEVELS, OWN_FACE);
#endif
    return source;
}

int own_face_of(vec3 local) {
    vec3 size = abs(local);
    if (size.x >= max(size.y, size.z)) return local.x > 0.0 ? 1 : 0;
    if (size.y >= size.z) return local.y > 0.0 ? 3 : 2;
    return local.z > 0.0 ? 5 : 4;
}

// Right, up and depth, as seen through a face of the cube.
vec3 own_onto_face(int face, vec3 local) {
    vec3 turned = face < 2 ? local.yzx : face < 4 ? local.zxy : local;
    return turned * ((face & 1) == 1 ? vec3(1.0, -1.0, 1.0) : vec3(1.0, 1.0, -1.0));
}

// Passes over the cascades that do not reach a point at this distance from the eye. Returns the
// reach of the tile whose turn it is then.
float own_skip_to_reach(own_Source source, float range, inout int turn) {
    float reach = 2.0 * OWN_ENDLESS;
#if OWN_HAS_CASCADES
    bool is_past = false;
    do {  // a software rasteriser would take one more turn of a loop that tests first
        turn += int(is_past);
        bool is_cascade = turn < source.cascades;
        reach = is_cascade ? own_row(source.first + turn, 1).w : 2.0 * OWN_ENDLESS;
        is_past = is_cascade && range > reach;
    } while (is_past);
#endif
    return reach;
}

// The first tile from `turn` on that reaches the point. Past the cascades come the levels, and of
// each the face that the point lies on.
own_Tile own_next_tile(own_Source source, vec3 local, float range, inout int turn) {
    float reach = own_skip_to_reach(source, range, turn);
    int face = OWN_AHEAD, record = source.first + turn;
#if !OWN_SUNS
    int level = turn - source.cascades;
    face = level >= 0 && source.is_cube ? own_face_of(local) : source.face;
    if (level >= 0) record += 5 * level + face;
#endif
    vec4 scale = own_row(record, 0), offset = own_row(record, 1);
#if OWN_PIECES && !OWN_SPECIALIZED
    vec4 piece = own_row(record, 2);
#else
    vec4 piece = vec4(0.5, 0.5, 0.5 - OWN_MARGIN / OWN_SIZE, 1.0);
#endif
    float size = 2.0 * (piece.z * OWN_SIZE + OWN_MARGIN);
    return own_Tile(scale.xyz, offset.xyz, scale.w, size, reach, reach < OWN_ENDLESS, face, piece.xy, piece.z, piece.w);
}

// Whether there is such a turn after the last tile's. A sun's end with a tile that holds nothing.
bool own_has_turn(own_Source source, own_Tile last, int turn) {
    return turn < source.turns && (OWN_SUNS == 0 || last.scale.z != 0.0);
}

// How much a map has to say about a place in the atlas, `range` from the eye.
float own_say(own_Tile tile, vec2 at, float range) {
    vec2 off_center = abs(at - tile.middle);
    bool is_inside = max(off_center.x, off_center.y) < tile.extent;
    return is_inside ? tile.say * clamp((1.0 - range / tile.reach) * (1.0 / OWN_BLEND), 0.0, 1.0) : 0.0;
}

// The nearest place at which a fetch reads this map alone.
vec2 own_confined(own_Tile tile, vec2 at) {
#if OWN_HARD
    at = (floor(at * OWN_SIZE) + 0.5) / OWN_SIZE;  // the tints are interpolated
#endif
#if OWN_PIECES && !OWN_SPECIALIZED
    return clamp(at, tile.middle - tile.extent, tile.middle + tile.extent);
#else
    return at;
#endif
}
