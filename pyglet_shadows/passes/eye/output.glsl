// The canvas holds linear light times alpha, unless it is the window itself.

#include "pipeline/dither.glsl"
#include "pipeline/srgb.glsl"
#include "pipeline/tone_curves.glsl"

out vec4 fragment;

void write_fogged(vec4 color, Fog fog) {
    color = vec4(color.rgb * fog.clear + fog.light, mix(1.0, color.a, fog.clear));
#if ENCODES
    fragment = vec4(dithered(srgb_from_linear(tone_mapped(color.rgb))), 1.0);
#else
    fragment = vec4(min(color.rgb, 6e4), color.a);  // past that, a half float is infinite
#endif
}
