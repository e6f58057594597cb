flat in vec2 shade;

out vec4 fragment;

void main() {
    fragment = vec4(gl_FrontFacing ? shade.x : shade.y);
}
