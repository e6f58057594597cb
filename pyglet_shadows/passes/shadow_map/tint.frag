// What a translucent caster lets through. Its square root multiplies just as well, and keeps
// dark tints apart in eight bits.

#include "pipeline/coverage.glsl"

out vec4 fragment;

void main() {
    vec4 color = base_color();
    fragment = vec4(sqrt(max(transmittance(color), 0.0)), 1.0);
    if (is_cut_away(color)) discard;
}
