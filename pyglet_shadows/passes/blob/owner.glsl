// For mesh.vert: which blob's node a surface belongs to.

uniform samplerBuffer owners;

flat out float owner;

void own_vertex(vec3 position) {
    owner = texelFetch(owners, int(vertex_position.w)).r;
}
