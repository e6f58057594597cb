#include "pipeline/samples.glsl"
#include "present.glsl"

uniform Samples color;
uniform Samples depth;
uniform ivec2 corner;

// The share of a pixel in which nothing hides or tints the background.
float bare_share(ivec2 at) {
    float share = 0.0;
    for (int i = 0; i < SAMPLES; ++i) {
        vec3 change = abs(texelFetch(color, at, i).rgb - bare_color);
        bool is_plain = all(lessThanEqual(change, bare_color / 512.0 + 1e-6));  // as a half float
        if (is_plain && texelFetch(depth, at, i).r == 1.0) share += 1.0 / float(SAMPLES);
    }
    return share;
}

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy) - corner;
    vec4 mean = vec4(0.0);
    for (int i = 0; i < SAMPLES; ++i) {
        mean += displayed(texelFetch(color, at, i)) / float(SAMPLES);
    }
    present(mean, KEEPS_BACKDROP != 0 ? bare_share(at) : 0.0, texelFetch(depth, at, 0).r);
}
