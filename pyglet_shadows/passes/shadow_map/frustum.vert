// The twelve edges of a cube: four along each axis.

uniform mat4 clip_from_tile;

void main() {
    int axis = gl_VertexID >> 3;
    vec3 corner = vec3(gl_VertexID & 1, (gl_VertexID >> 1) & 1, (gl_VertexID >> 2) & 1) * 2.0 - 1.0;
    gl_Position = clip_from_tile * vec4(axis == 0 ? corner : axis == 1 ? corner.zxy : corner.yzx, 1.0);
}
