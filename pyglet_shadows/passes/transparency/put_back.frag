uniform sampler2D color;

out vec4 fragment;

void main() {
    fragment = texelFetch(color, ivec2(gl_FragCoord.xy), 0);
}
