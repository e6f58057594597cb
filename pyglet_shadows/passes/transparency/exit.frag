// The nearest back face behind a layer, as its plane: where a refracted ray leaves the solid.

#include "pipeline/varyings.glsl"
#include "peeled.glsl"

out vec4 plane;

void main() {
    vec3 normal = normalize(mesh_normal.xyz);
    plane = vec4(normal, -dot(normal, eye_position));
    if (is_peeled()) discard;
}
