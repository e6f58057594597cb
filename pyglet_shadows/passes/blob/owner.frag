#include "pipeline/coverage.glsl"

flat in float owner;

out vec4 fragment;

void main() {
    fragment = vec4(owner);
    if (is_cut_away(base_color())) discard;
}
