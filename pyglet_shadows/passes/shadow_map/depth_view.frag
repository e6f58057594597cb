#include "atlas.glsl"
#include "legend.glsl"

uniform vec3 piece;  // its corner and its side
uniform float layer;
uniform float crowding;

in vec2 uv;
out vec4 fragment;

void main() {
    fragment = vec4(depth_color(texture(shadow_depths, vec3(piece.xy + uv * piece.z, layer)).r, crowding), 1.0);
}
