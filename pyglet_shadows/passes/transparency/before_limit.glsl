// For surfaces that are blended in any order, between one layer and the next.
// The depth test keeps what is behind the first; this keeps what is before the second.

#include "depths.glsl"

uniform Samples limit;
uniform bool has_limit;
uniform vec2 sample_offsets[SAMPLES];

// Drops the samples that are holes, hidden, or not before the limit by this many margins.
// Call it last. The shader still runs once a pixel.
void keep_before_limit(vec4 base, float margins) {
    vec2 slope = vec2(dFdx(gl_FragCoord.z) / dFdx(gl_FragCoord.x), dFdy(gl_FragCoord.z) / dFdy(gl_FragCoord.y));
    float margin = coplanar_margin(depth_in(opaque_depth, 0));
    float clearance = margins * (fwidth(gl_FragCoord.z) / 32.0 + 2.0 * DEPTH_STEP);
#if CUT_OUT
    int mask = covered_samples(SAMPLES);
#else
    int mask = is_cut_away(base) ? 0 : -1;
#endif
    vec2 off_center = fract(gl_FragCoord.xy) - 0.5;  // under MSAA it may lie anywhere in the pixel
    int kept = 0;
    for (int i = 0; i < SAMPLES; ++i) {
        float depth = gl_FragCoord.z + dot(slope, sample_offsets[i] - off_center);
        bool is_seen = depth <= depth_in(opaque_depth, i) + margin;
        kept |= int(is_seen && (!has_limit || depth + clearance <= depth_in(limit, i))) << i;
    }
#if SAMPLES > 1
    gl_SampleMask[0] = mask & kept;
#endif
    if ((mask & kept) == 0) discard;
}
