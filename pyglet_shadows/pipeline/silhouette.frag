// Depth and stencil alone, with the holes of cut-out materials.

#include "coverage.glsl"

void main() {
#if NEEDS_COLOR
    if (is_cut_away(base_color())) discard;
#endif
}
