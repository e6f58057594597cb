// The depth of the nearest surface behind the last layer; with SOLID, of the nearest solid texel.

#include "pipeline/coverage.glsl"
#include "depths.glsl"

uniform Samples peeled;
uniform bool is_first;

void main() {
    vec4 base = base_color();
    float opaque = depth_in(opaque_depth, THIS_SAMPLE);
    bool is_hidden = gl_FragCoord.z > opaque + coplanar_margin(opaque);
    bool is_hole = is_cut_away(base);
    bool is_peeled = !is_first && gl_FragCoord.z <= depth_in(peeled, THIS_SAMPLE);
#ifdef SOLID
    if (any(greaterThan(transmittance(base), vec3(SOLID)))) discard;  // first, as it takes derivatives
#endif
    if (is_hidden || is_hole || is_peeled) discard;
}
