// The vertices of the pool, and the records that place them.

#include "gpu/records.glsl"

layout(location = 0) in vec4 vertex_position;  // w: the slot of the one that this copy is for
layout(location = 1) in vec4 vertex_normal;    // w: how far the smooth surface bulges
layout(location = 2) in vec4 vertex_color;
layout(location = 3) in vec2 vertex_uv;
layout(location = SLOT_LOCATION) in int drawn_slot;  // negative where copies are merged
#if HAS_UV2
layout(location = UV2_LOCATION) in vec2 vertex_uv2;
#endif
#if HAS_TANGENT
layout(location = TANGENT_LOCATION) in vec4 vertex_tangent;
#endif

uniform sampler2D instances;     // four texels a slot: three rows of a matrix, then a colour
uniform sampler2D deformations;  // one a slot

int instance_slot() {
    return drawn_slot < 0 ? int(vertex_position.w) : drawn_slot;
}

vec4 instance_row(int row) {
    return record_texel(instances, 4 * instance_slot() + row);
}

// Multiply a row vector by it to get from the mesh to an offset from the frame's origin.
mat3x4 instance_matrix() {
    return mat3x4(instance_row(0), instance_row(1), instance_row(2));
}

struct Vertex {
    vec3 position;  // from the mesh's centre
    vec3 normal;
    vec4 tangent;  // w: the sign of the bitangent; all zeros where the mesh has none
};

// They turn normals as the inverse transpose does, and exist for a flattened matrix too.
mat3 cofactors(mat3 rows) {
    return mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
}

#if HAS_JOINTS0 || HAS_MORPH_INDEX
#include "deformation.glsl"
#endif

// Every pass gets its vertices here, so that all see the same shape.
Vertex mesh_vertex() {
    Vertex vertex = Vertex(vertex_position.xyz, vertex_normal.xyz, vec4(0.0));
#if HAS_TANGENT
    vertex.tangent = vertex_tangent;
#endif
#if HAS_JOINTS0 || HAS_MORPH_INDEX
    deform(vertex, record_texel(deformations, instance_slot()).xyz);
#endif
    return vertex;
}
