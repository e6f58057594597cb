flat in float shade;

out vec4 fragment;

void main() {
    fragment = vec4(shade);
}
