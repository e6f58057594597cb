// Where the batches have drawn nothing.

#include "passes/present/present.glsl"

uniform vec4 color_under_all;

void main() {
    present(displayed(color_under_all), 1.0, 1.0);
}
