// Both ends of the ray from a caster's vertex, away from the light.

#include "pipeline/instance.glsl"

uniform mat4 clip_from_origin;
uniform mat4 far_clip_from_origin;
uniform vec4 light;  // homogeneous, relative to the origin
uniform bool casts_from_back;
uniform bool is_signed;
uniform sampler2D facet_sizes;  // for each vertex: a chord and a tilt

out Corner {
    vec3 position;  // relative to the origin
    vec3 start;     // of its shadow
    vec4 near_end;  // both in clip space
    vec4 far_end;
    flat int index;
    flat int handedness;
} corner;

// From the vertex to where its shadow begins. Near the terminator, facets shadow neighbours that
// the smooth normals call lit, so there it begins farther along the ray, which moves no outline.
vec3 set_back(vec3 position, vec3 normal, mat3 rows) {
    vec2 size = record_texel(facet_sizes, gl_VertexID).xy;
    vec3 ray = position * light.w - light.xyz;
    vec3 in_mesh = cofactors(rows) * ray;  // times the determinant
    float span = length(in_mesh);
    if (casts_from_back || is_signed || size.x == 0.0 || span == 0.0) return vec3(0.0);
    float steepness = abs(dot(normalize(normal), in_mesh)) / (span * FADE * size.y);
    return ray * (abs(determinant(rows)) / span * SETBACK * size.x * clamp(2.0 - 2.0 * steepness, 0.0, 1.0));
}

void main() {
    Vertex vertex = mesh_vertex();
    mat3x4 matrix = instance_matrix();
    corner.position = vec4(vertex.position, 1.0) * matrix;
    corner.start = corner.position + set_back(corner.position, vertex.normal, mat3(matrix));
    corner.near_end = clip_from_origin * vec4(corner.start, 1.0);
    corner.far_end = far_clip_from_origin * vec4(corner.position, 1.0);
    corner.index = gl_VertexID;
    corner.handedness = determinant(mat3(matrix)) < 0.0 ? -1 : 1;
}
