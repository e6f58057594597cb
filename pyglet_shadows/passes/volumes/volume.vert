// Both ends of the ray from a caster's vertex, away from the light.

#include "pipeline/instance.glsl"

uniform mat4 clip_from_origin;
uniform mat4 far_clip_from_origin;

out Corner {
    vec3 position;  // relative to the origin
    vec4 near_end;  // both in clip space
    vec4 far_end;
    flat int index;
    flat int handedness;
} corner;

void main() {
    mat3x4 matrix = instance_matrix();
    corner.position = vec4(mesh_vertex().position, 1.0) * matrix;
    corner.near_end = clip_from_origin * vec4(corner.position, 1.0);
    corner.far_end = far_clip_from_origin * vec4(corner.position, 1.0);
    corner.index = gl_VertexID;
    corner.handedness = determinant(mat3(matrix)) < 0.0 ? -1 : 1;
}
