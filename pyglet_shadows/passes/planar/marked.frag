// A whole share of the mask, wherever the stencil lets it through.

uniform float share;

out vec4 fragment;

void main() {
    fragment = vec4(vec3(share), 0.0);
}
