uniform vec3 own_color;
uniform float own_density;
uniform vec2 own_ramp;
uniform vec4 own_thinning;  // the way up, and the eye's height above the base
uniform float own_falloff;

// Where the ray to `position` starts: at the eye, or beside it if rays are parallel.
vec3 own_start(vec3 position) {
#if ORTHOGRAPHIC
    return position - eye_forward * dot(position, eye_forward);
#else
    return vec3(0.0);
#endif
}

// z: the ray's length, weighted by how dense the fog is along it.
float own_depth(vec3 position) {
#if OWN_RADIAL != 0 && ORTHOGRAPHIC == 0  // parallel rays are as long as they are deep
    float z = length(position);
#else
    float z = max(dot(position, eye_forward), 0.0);
#endif
#if OWN_BY_HEIGHT
    // The mean of exp(-h) between the two ends, from the denser one so that nothing overflows.
    float first = own_falloff * dot(own_thinning, vec4(own_start(position), 1.0));
    float last = own_falloff * dot(own_thinning, vec4(position, 1.0));
    float rise = abs(last - first);
    float mean = rise < 0.01 ? 1.0 - 0.5 * rise : (1.0 - exp(-rise)) / rise;
    z = min(z * mean * exp(min(-min(first, last), 40.0)), 1e15);
#endif
    return z;
}

// f
float own_clearness(vec3 position) {
    float z = own_depth(position);
#if OWN_LINEAR
    return clamp(z * own_ramp.x + own_ramp.y, 0.0, 1.0);
#elif OWN_EXP
    return exp(-own_density * z);
#elif OWN_EXP2
    return exp(-(own_density * z) * (own_density * z));
#else
    return exp(-own_density * z * z);
#endif
}

#ifdef VERTEX_STAGE

out float own_vertex_clearness;

void own_vertex(vec3 position) {
    own_vertex_clearness = own_clearness(position);
}

#elif OWN_SHAFT_STEPS > 0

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
