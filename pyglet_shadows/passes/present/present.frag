#include "pipeline/dither.glsl"
#include "pipeline/samples.glsl"
#include "pipeline/srgb.glsl"
#include "pipeline/tone_curves.glsl"

uniform Samples color;
uniform Samples depth;
uniform ivec2 corner;
uniform vec3 background;

out vec4 fragment;

// The share of a pixel in which nothing hides or tints the background.
float bare_share(ivec2 at) {
    float share = 0.0;
    for (int i = 0; i < SAMPLES; ++i) {
        vec3 change = abs(texelFetch(color, at, i).rgb - background);
        bool is_plain = all(lessThanEqual(change, background / 512.0 + 1e-6));  // as a half float
        if (is_plain && texelFetch(depth, at, i).r == 1.0) share += 1.0 / float(SAMPLES);
    }
    return share;
}

// Each sample by itself, or one bright one would fill the pixel and bring the stairs back.
vec4 displayed(vec4 light) {
#ifdef TONE_MAPS
    light.rgb = tone_mapped(light.rgb / max(light.a, 1e-3)) * max(light.a, 1e-3);
#endif
    return clamp(light, 0.0, 1.0);
}

void main() {
    vec3 bare = tone_mapped(background);
    ivec2 at = ivec2(gl_FragCoord.xy) - corner;
    vec4 mean = vec4(0.0);
    for (int i = 0; i < SAMPLES; ++i) {
        mean += displayed(texelFetch(color, at, i)) / float(SAMPLES);
    }
#if KEEPS_ALPHA
    fragment = vec4(srgb_from_linear(mean.a > 0.0 ? mean.rgb / mean.a : bare), mean.a);
#else
    fragment = vec4(srgb_from_linear(mean.rgb + (1.0 - mean.a) * bare), 1.0);
#endif
    fragment.rgb = dithered(fragment.rgb);
#if KEEPS_BACKDROP
    // Blending puts the game's backdrop in place of that share.
    fragment -= bare_share(at) * vec4(srgb_from_linear(bare), 1.0);
#endif
    gl_FragDepth = texelFetch(depth, at, 0).r;
}
