// The vertices of the pool, and the table that places them.

layout(location = 0) in vec4 vertex_position;  // w: the instance's slot
layout(location = 1) in vec4 vertex_normal;    // w: how far the smooth surface bulges
layout(location = 2) in vec4 vertex_color;
layout(location = 3) in vec2 vertex_uv;

uniform samplerBuffer instances;  // four rows a slot: three of a matrix, then a colour

vec4 instance_row(int row) {
    return texelFetch(instances, 4 * int(vertex_position.w) + row);
}

// Multiply a row vector by it to get from the mesh to an offset from the frame's origin.
mat3x4 instance_matrix() {
    return mat3x4(instance_row(0), instance_row(1), instance_row(2));
}
