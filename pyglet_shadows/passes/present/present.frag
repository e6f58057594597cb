#include "pipeline/samples.glsl"
#include "pipeline/srgb.glsl"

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

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy) - corner;
    vec4 mean = vec4(0.0);
    for (int i = 0; i < SAMPLES; ++i) {
        // Clamped first, or one bright sample would fill the pixel and bring the stairs back.
        mean += clamp(texelFetch(color, at, i), 0.0, 1.0) / float(SAMPLES);
    }
#if KEEPS_ALPHA
    fragment = vec4(srgb_from_linear(mean.a > 0.0 ? mean.rgb / mean.a : background), mean.a);
#else
    fragment = vec4(srgb_from_linear(mean.rgb + (1.0 - mean.a) * background), 1.0);
#endif
#if KEEPS_BACKDROP
    // Blending puts the game's backdrop in place of that share.
    fragment -= bare_share(at) * vec4(srgb_from_linear(background), 1.0);
#endif
    gl_FragDepth = texelFetch(depth, at, 0).r;
}
