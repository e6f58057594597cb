#include "pipeline/masks.glsl"

uniform vec4 own_plane;
uniform float own_tolerance;
uniform vec4 own_color;
// The address and the count of the lights that it serves. Each row has the index, the share, and
// whether it starts a light, which an area light's further samples do not.
uniform ivec2 own_served;

bool own_is_in_plane(Point point) {
    float rounding = 1e-5 * length(point.position);
    return abs(dot(own_plane, vec4(point.position, 1.0))) <= own_tolerance + rounding
        && dot(own_plane.xyz, point.face_normal) > 0.9;  // not the foot of a wall
}

vec3 own_shadow(int light, Point point) {
    return own_is_in_plane(point) ? 1.0 - own_mask(light) : vec3(1.0);
}

// Shadows of several lights are one flat colour; those of an area light's samples add up.
vec3 own_paint(vec3 color, Point point) {
    vec3 cover = vec3(0.0), of_light = vec3(0.0);
    for (int each = 0; each < own_served.y; ++each) {
        vec4 row = table_row(own_served.x + each);
        if (row.z > 0.0) of_light = vec3(0.0);
        bool shines_here = incoming(int(row.x), point.position) != vec3(0.0);
        if (shines_here) of_light += row.y * own_mask(int(row.x));
        cover = max(cover, of_light);
    }
    return own_is_in_plane(point) ? mix(color, own_color.rgb, cover * own_color.a) : color;
}
