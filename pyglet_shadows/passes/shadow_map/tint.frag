// What a translucent caster lets through.

#include "pipeline/coverage.glsl"

out vec4 fragment;

void main() {
    vec4 color = base_color();
    fragment = vec4(transmittance(color), 1.0);
    if (is_cut_away(color)) discard;
}
