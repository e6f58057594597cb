// The nearest opaque surface that the picture hides, and that lies behind the glass.

#include "pipeline/coverage.glsl"
#include "depths.glsl"

uniform sampler2D glass_depth;

void main() {
    float glass = texelFetch(glass_depth, ivec2(gl_FragCoord.xy), 0).r;
    float shown = nearest_in(opaque_depth) + fwidth(gl_FragCoord.z) + 4.0 * DEPTH_STEP;
    bool is_hole = is_cut_away(base_color());
    if (is_hole || gl_FragCoord.z <= max(shown, glass < 1.0 ? glass : 0.0)) discard;
}
