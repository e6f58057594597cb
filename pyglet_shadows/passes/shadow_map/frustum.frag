#include "legend.glsl"

uniform int index;

out vec4 fragment;

void main() {
    fragment = vec4(tile_color(index), 1.0);
}
