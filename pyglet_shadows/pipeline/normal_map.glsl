// The normal of a fragment of mesh.vert, as a tangent-space map bends it.

#include "coverage.glsl"

uniform sampler2D normal_map;
uniform mat3 normal_map_from_uv;
uniform float material_normal_scale;

// The gradients of u and v on the surface, for a mesh that brings no tangents.
mat2x3 derived_tangents(vec3 normal, vec2 at) {
    vec3 across = dFdx(eye_position), up = dFdy(eye_position);
    float handedness = dot(cross(across, up), normal) < 0.0 ? -1.0 : 1.0;
    return handedness * (outerProduct(cross(up, normal), dFdx(at))
                         + outerProduct(cross(normal, across), dFdy(at)));
}

vec3 mapped_normal(vec3 normal) {
    vec2 at = map_coordinates(normal_map_from_uv);
    vec3 bump = texture(normal_map, at).xyz * 2.0 - 1.0;
#if HAS_TANGENT
    vec3 tangent = mesh_tangent.xyz - normal * dot(normal, mesh_tangent.xyz);
    mat2x3 tangents = mat2x3(tangent, cross(normal, tangent) * (mesh_tangent.w < 0.0 ? -1.0 : 1.0));
#else
    mat2x3 tangents = derived_tangents(normal, at);
#endif
    for (int axis = 0; axis < 2; ++axis) {
        tangents[axis] *= inversesqrt(max(dot(tangents[axis], tangents[axis]), 1e-36));
    }
    return normalize(tangents * bump.xy * material_normal_scale + normal * max(bump.z, 1e-3));
}
