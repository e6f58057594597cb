#include "legend.glsl"

uniform sampler2DArray depths;
uniform float layer;
uniform float crowding;

in vec2 uv;
out vec4 fragment;

void main() {
    fragment = vec4(depth_color(texture(depths, vec3(uv, layer)).r, crowding), 1.0);
}
