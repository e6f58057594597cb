// The mode and the options are tested with `if`: in a game's own shader they are uniforms.

uniform vec3 own_color;
uniform float own_density;
uniform vec2 own_ramp;
uniform vec4 own_thinning;  // the way up, and the eye's height above the base
uniform float own_falloff;

// Where the ray to `position` starts: at the eye, or beside it if rays are parallel.
vec3 own_start(vec3 position) {
    return ORTHOGRAPHIC != 0 ? position - eye_forward * dot(position, eye_forward) : vec3(0.0);
}

// z: the ray's length, weighted by how dense the fog is along it.
float own_depth(vec3 position) {
    bool is_radial = OWN_RADIAL != 0 && ORTHOGRAPHIC == 0;  // parallel rays are as long as they are deep
    float z = is_radial ? length(position) : max(dot(position, eye_forward), 0.0);
    if (OWN_BY_HEIGHT == 0) return z;
    // The mean of exp(-h) between the two ends, from the denser one so that nothing overflows.
    float first = own_falloff * dot(own_thinning, vec4(own_start(position), 1.0));
    float last = own_falloff * dot(own_thinning, vec4(position, 1.0));
    float rise = abs(last - first);
    float mean = rise < 0.01 ? 1.0 - 0.5 * rise : (1.0 - exp(-rise)) / rise;
    return min(z * mean * exp(min(-min(first, last), 40.0)), 1e15);
}

// f
float own_clearness(vec3 position) {
    float z = own_depth(position);
    if (OWN_LINEAR != 0) return clamp(z * own_ramp.x + own_ramp.y, 0.0, 1.0);
    return exp(-own_density * z * (OWN_EXP != 0 ? 1.0 : OWN_EXP2 != 0 ? own_density * z : z));
}

#ifdef VERTEX_STAGE

out float own_vertex_clearness;

void own_vertex(vec3 position) {
    own_vertex_clearness = own_clearness(position);
}

#elif OWN_SHAFTS

#include "shafts.glsl"

#else

#if OWN_PER_VERTEX && defined(SHADES)
in float own_vertex_clearness;
#endif

Fog own_fog(vec3 position) {
#if OWN_PER_VERTEX && defined(SHADES)
    float clear = clamp(own_vertex_clearness, 0.0, 1.0);
#else
    float clear = own_clearness(position);
#endif
    return Fog(clear, (1.0 - clear) * own_color);
}

#endif
