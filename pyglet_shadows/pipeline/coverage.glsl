// A fragment's colour and alpha, and the light that gets through it.

#include "varyings.glsl"

uniform float material_cutoff;

#if NEEDS_UV
vec2 map_coordinates(mat3 map_from_uv) {
    return (map_from_uv * vec3(mesh_uv, 1.0)).xy;
}
#endif

#if COLOR_MAP
uniform sampler2D color_map;
uniform mat3 color_map_from_uv;
#endif

// Linear RGB, and in alpha the share of the pixel that the surface covers.
vec4 varying_color() {
    vec4 color = vec4(1.0);
#if VERTEX_COLORS
    color *= mesh_color;
#endif
#if COLOR_MAP
    color *= texture(color_map, map_coordinates(color_map_from_uv));
#endif
#if !VARYING_ALPHA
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
bool is_cut_away(vec4 color) {
#if CUT_OUT
    return color.a < material_cutoff;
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
#else
    return (1.0 - color.a) * color.rgb;
#endif
}
