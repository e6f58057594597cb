// The nearest back face behind a layer, as its plane: where a refracted ray leaves the solid.

#include "pipeline/varyings.glsl"
#include "depths.glsl"

uniform Samples peeled;
uniform vec3 eye_forward;

out vec4 plane;

void main() {
#ifdef FLAT_SHADED
    vec3 normal = normalize(cross(dFdx(eye_position), dFdy(eye_position)));
    normal = faceforward(normal, ORTHOGRAPHIC != 0 ? -eye_forward : -eye_position, normal);
#else
    vec3 normal = normalize(mesh_normal.xyz);
#endif
    plane = vec4(normal, -dot(normal, eye_position));
    float layer = nearest_in(peeled);  // 1 where something opaque stands before the solid
    if (layer < 1.0 && gl_FragCoord.z <= layer) discard;
}
