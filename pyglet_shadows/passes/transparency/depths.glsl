// A fragment's depth against the opaque picture and the layers, sample by sample.

#include "pipeline/samples.glsl"

uniform Samples opaque_depth;

#if SAMPLES > 1
#define THIS_SAMPLE gl_SampleID  // for shaders that run under Surfaces.by_sample
#else
#define THIS_SAMPLE 0
#endif

const float DEPTH_STEP = 1.0 / 16777216.0;

float depth_in(Samples image, int index) {
    return texelFetch(image, ivec2(gl_FragCoord.xy), index).r;
}

float nearest_in(Samples image) {
    float nearest = 1.0;
    for (int i = 0; i < SAMPLES; ++i) nearest = min(nearest, depth_in(image, i));
    return nearest;
}

// How far behind an opaque surface a fragment may be and still lie on it, as the base of a glass
// does on a floor. Rounding parts two such by a share of their slope, which is the same for both.
float coplanar_margin(float opaque) {
    return 0.5 * min(fwidth(gl_FragCoord.z), fwidth(opaque)) + 4.0 * DEPTH_STEP;
}
