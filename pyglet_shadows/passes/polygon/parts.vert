// Positions in the world are the sum of a coarse and a fine float.

layout(location = 0) in vec3 vertex_coarse;
layout(location = 1) in vec3 vertex_fine;
layout(location = 2) in vec2 vertex_shade;  // of the front and the back

uniform vec3 eye_coarse;
uniform vec3 eye_fine;
uniform mat4 clip_from_eye;
uniform vec2 shift;

invariant gl_Position;  // keeps compilers from reordering the sum, which loses the fine parts

flat out vec2 shade;

void main() {
    vec3 position = (vertex_coarse - eye_coarse) + (vertex_fine - eye_fine);
    vec4 clip = clip_from_eye * vec4(position, 1.0);
    gl_Position = vec4(clip.xy + shift * clip.w, clip.zw);
    shade = vertex_shade;
}
