// For mesh.vert: which blob's node a surface belongs to.

uniform sampler2D owners;

flat out float owner;

void own_vertex(vec3 position) {
    owner = record_texel(owners, instance_slot()).r;
}
