// Morph targets, and then linear blend skinning, as glTF 2.0 defines them.

uniform sampler2D poses;  // four texels a joint or a target: see DeformedInstances

#if HAS_MORPH_INDEX
layout(location = MORPH_INDEX_LOCATION) in float vertex_morph_index;
uniform sampler2D morph_offsets;  // two texels a vertex and target: position and normal
#endif
#if HAS_JOINTS0
layout(location = JOINTS0_LOCATION) in vec4 vertex_joints0;
layout(location = WEIGHTS0_LOCATION) in vec4 vertex_weights0;
#endif
#if HAS_JOINTS1
layout(location = JOINTS1_LOCATION) in vec4 vertex_joints1;
layout(location = WEIGHTS1_LOCATION) in vec4 vertex_weights1;
#endif
#if HAS_JOINTS2
layout(location = JOINTS2_LOCATION) in vec4 vertex_joints2;
layout(location = WEIGHTS2_LOCATION) in vec4 vertex_weights2;
#endif
#if HAS_JOINTS3
layout(location = JOINTS3_LOCATION) in vec4 vertex_joints3;
layout(location = WEIGHTS3_LOCATION) in vec4 vertex_weights3;
#endif

mat3x4 joint_matrix(float record) {
    int first = 4 * int(record);
    return mat3x4(
        record_texel(poses, first), record_texel(poses, first + 1), record_texel(poses, first + 2)
    );
}

// The heaviest come first, so the first weight of zero ends the list.
void add_joints(inout mat3x4 sum, vec4 records, vec4 weights) {
    for (int i = 0; i < 4 && weights.x > 0.0; i++) {
        sum += weights.x * joint_matrix(records.x);
        records = records.yzwx;
        weights = weights.yzwx;
    }
}

mat3x4 skin_matrix(float first_joint) {
#if HAS_JOINTS0
    mat3x4 sum = mat3x4(0.0);
    add_joints(sum, first_joint + vertex_joints0, vertex_weights0);
#if HAS_JOINTS1
    add_joints(sum, first_joint + vertex_joints1, vertex_weights1);
#endif
#if HAS_JOINTS2
    add_joints(sum, first_joint + vertex_joints2, vertex_weights2);
#endif
#if HAS_JOINTS3
    add_joints(sum, first_joint + vertex_joints3, vertex_weights3);
#endif
    return sum;
#else
    return joint_matrix(first_joint);
#endif
}

// `place` is the record of the instance's first joint, that of its first target, and their number.
void deform(inout Vertex vertex, vec3 place) {
#if HAS_MORPH_INDEX
    for (int i = 0; i < int(place.z); i++) {
        vec2 target = record_texel(poses, 4 * (int(place.y) + i)).xy;
        int offset = 2 * (int(target.y) + int(vertex_morph_index));
        vertex.position += target.x * record_texel(morph_offsets, offset).xyz;
        vertex.normal += target.x * record_texel(morph_offsets, offset + 1).xyz;
    }
#endif
    mat3x4 matrix = skin_matrix(place.x);
    mat3 rows = mat3(matrix), turn = cofactors(rows);
    vec3 normal = vertex.normal * turn;
    float handedness = dot(rows[0], turn[0]) < 0.0 ? -1.0 : 1.0;
    vertex.position = vec4(vertex.position, 1.0) * matrix;
    vertex.normal = normal * handedness * inversesqrt(max(dot(normal, normal), 1e-36));
#if HAS_TANGENT
    vertex.tangent = vec4(vertex.tangent.xyz * rows, vertex.tangent.w * handedness);
#endif
}
