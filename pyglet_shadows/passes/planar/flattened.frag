// A caster's share of the mask.

#include "pipeline/coverage.glsl"

uniform float share;

out vec4 fragment;

void main() {
    vec4 color = base_color();
    fragment = vec4(share * (1.0 - transmittance(color)), 0.0);
    if (is_cut_away(color)) discard;
}
