// SHADER_SOURCE. shader_source.py gives a prefix to every global name that does not start with ps_.

uniform bool is_lit;  // false outside a graph, and while the game draws into a shadow map
uniform int is_orthographic;
uniform vec3 eye_in_world;
uniform bvec3 has_fogs;
#define ORTHOGRAPHIC is_orthographic

#include "pipeline/lighting.glsl"
#include "pipeline/srgb.glsl"

// The triangle's own plane keeps it from shadowing itself. Under a branch that differs between
// pixels it cannot be had, and the given normal stands in.
Point point_at(vec3 position, vec3 normal) {
    mat2x3 steps = mat2x3(dFdx(position), dFdy(position));
    vec3 face = cross(steps[0], steps[1]);
    face *= sign(dot(face, normal)) * inversesqrt(max(dot(face, face), 1e-36));
    bool is_sound = dot(face, normal) > 0.5;
    if (is_sound) pixel_steps = steps;
    // The farther a facet is turned from a round surface, the farther that stands off it.
    float turn = max(length(dFdx(normal)), length(dFdy(normal)));
    float radius = min(length(steps[0]), length(steps[1])) / max(turn, 0.005);
    float bulge = is_sound ? 0.15 * radius * distance(face, normal) : 0.0;
    return Point(position, normal, is_sound ? face : normal, bulge, ON_OPAQUE);
}

vec3 diffuse_from(Light light, Point point) {
    float facing = max(dot(point.normal, direction_to_light(light, point.position)), 0.0);
    return incoming(light, point.position) * reaching(light, point) * facing;
}

vec3 ps_light(vec3 position, vec3 normal) {
    Point point = point_at(position - eye_in_world, normalize(normal));
    if (!is_lit) return vec3(1.0);
    vec3 sum = vec3(0.0);
    EACH_LIGHT(point.position, sum += diffuse_from(light, point))
    return sum;
}

vec3 ps_ambient() {
    return is_lit ? ambient : vec3(0.0);
}

vec3 ps_fog(vec3 color, vec3 position) {
    Fog fog = Fog(1.0, vec3(0.0));
    if (is_lit && has_fogs[0]) fog = behind(fog, first_own_fog(position - eye_in_world));
    if (is_lit && has_fogs[1]) fog = behind(fog, second_own_fog(position - eye_in_world));
    if (is_lit && has_fogs[2]) fog = behind(fog, shafts_own_fog(position - eye_in_world));
    return color * fog.clear + fog.light;
}

vec3 ps_srgb(vec3 color) {
    return srgb_from_linear(color);
}
