// From linear light, sample by sample, to what the destination holds.

#include "pipeline/dither.glsl"
#include "pipeline/srgb.glsl"
#include "pipeline/tone_curves.glsl"

uniform vec3 bare_color;  // the background's

out vec4 fragment;

// Each sample by itself, or one bright one would fill the pixel and bring the stairs back.
vec4 displayed(vec4 light) {
#ifdef TONE_MAPS
    light.rgb = tone_mapped(light.rgb / max(light.a, 1e-3)) * max(light.a, 1e-3);
#endif
    return clamp(light, 0.0, 1.0);
}

// `bare_share` is that of the pixel in which nothing hides or tints the background.
void present(vec4 mean, float bare_share, float depth) {
    vec3 bare = tone_mapped(bare_color);
#if KEEPS_ALPHA
    fragment = vec4(srgb_from_linear(mean.a > 0.0 ? mean.rgb / mean.a : bare), mean.a);
#else
    fragment = vec4(srgb_from_linear(mean.rgb + (1.0 - mean.a) * bare), 1.0);
#endif
    fragment.rgb = dithered(fragment.rgb);
#if KEEPS_BACKDROP
    // Blending puts the game's backdrop in place of that share.
    fragment -= bare_share * vec4(srgb_from_linear(bare), 1.0);
#endif
    gl_FragDepth = depth;
}
