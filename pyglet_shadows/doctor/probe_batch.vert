// A game's own shaders. With SHADES_ITSELF they call ours.

in vec3 position;
out vec3 world;

uniform WindowBlock { mat4 projection; mat4 view; } window;

void main() {
    world = position;
    gl_Position = window.projection * window.view * vec4(position, 1.0);
}
