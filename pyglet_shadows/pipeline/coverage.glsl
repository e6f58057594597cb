// A fragment's colour and alpha, and the light that gets through it.

#include "varyings.glsl"

#if NEEDS_UV
vec2 map_coordinates(mat3 map_from_uv) {
#if HAS_UV2
    if (map_from_uv[2][2] == 1.0) return (map_from_uv * vec3(mesh_uv2, 1.0)).xy;
#endif
    return (map_from_uv * vec3(mesh_uv, 1.0)).xy;
}
#endif

#if COLOR_MAP
uniform sampler2D color_map;
uniform mat3 color_map_from_uv;

vec2 color_map_coordinates() {
    return map_coordinates(color_map_from_uv);
}
#endif

#if CUT_OUT
#include "cut_out.glsl"
#endif
#if TRANSPARENCY == REFRACTIVE
#include "volume.glsl"
#endif

// Linear RGB, and in alpha the share of the pixel that the surface covers.
vec4 varying_color() {
    vec4 color = vec4(1.0);
#if VERTEX_COLORS
    color *= mesh_color;
#endif
#if COLOR_MAP
    color *= texture(color_map, color_map_coordinates());
#endif
#if VARYING_ALPHA == 0 || CUT_OUT != 0
    color.a = 1.0;
#endif
    return color;
}

// The same, times the node's colour and opacity.
vec4 base_color() {
#if NEEDS_COLOR
    return varying_color() * instance_color;
#else
    return vec4(1.0);
#endif
}

// Whether there is a hole here. Call it last: derivatives are undefined after a discard.
// With SAMPLE_SHADING, it also masks the samples that the edge of a hole leaves bare.
bool is_cut_away(vec4 color) {
#if CUT_OUT != 0 && defined(SAMPLE_SHADING)
    int mask = covered_samples(SAMPLE_SHADING);
    gl_SampleMask[0] = mask;
    return mask == 0;
#elif CUT_OUT
    return covered_samples(1) == 0;
#elif TRANSPARENCY != 0 && VARYING_ALPHA != 0
    return color.a < instance_color.a / 512.0;  // an empty texel must not use up a layer
#else
    return false;
#endif
}

// K, for each channel.
vec3 transmittance(vec4 color) {
#if TRANSPARENCY == 0
    return vec3(0.0);
#elif TRANSPARENCY == INTERPOLATED
    return vec3(1.0 - color.a);
#elif TRANSPARENCY == ADDITIVE
    return vec3(1.0);
#elif ABSORBS
    return (1.0 - color.a) * color.rgb * unabsorbed();
#else
    return (1.0 - color.a) * color.rgb;
#endif
}
