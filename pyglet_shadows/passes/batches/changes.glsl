// What the batches have done to the picture.

#include "pipeline/samples.glsl"
#include "pipeline/srgb.glsl"

uniform Samples color_after;
uniform Samples depth_after;

#if PRESENTS
uniform vec4 color_under_all;

vec4 color_under(ivec2 at, int index) {
    return color_under_all;
}

float depth_under(ivec2 at, int index) {
    return 1.0;
}
#else
uniform Samples color_before;
uniform Samples depth_before;

vec4 color_under(ivec2 at, int index) {
    return texelFetch(color_before, at, index);
}

float depth_under(ivec2 at, int index) {
    return texelFetch(depth_before, at, index).r;
}
#endif

// What the batches were drawn over, in sRGB.
vec3 underlay_at(ivec2 at) {
    return srgb_from_linear(color_under(at, 0).rgb);
}

bool is_painted(vec3 color, vec3 underlay) {
    return any(greaterThan(abs(color - underlay), vec3(1.0 / 255.0)));
}
