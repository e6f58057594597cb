#version 330 core
// A game's own shaders, which know nothing of ours.

in vec3 position;

uniform WindowBlock { mat4 projection; mat4 view; } window;

void main() {
    gl_Position = window.projection * window.view * vec4(position, 1.0);
}
