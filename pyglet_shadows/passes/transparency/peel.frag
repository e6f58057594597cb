#include "pipeline/coverage.glsl"
#include "peeled.glsl"

void main() {
    if (is_cut_away(base_color()) || is_peeled()) discard;
}
