// Which maps a light has, and where they lie in the atlas. geometry/fitting/ lays them out.

uniform vec4 own_tiles[2 * OWN_TILES];  // scale and layer; offset and reach
uniform ivec3 own_spans[LIGHT_SLOTS];   // the tiles to try in turn, and a lamp's face for them
uniform vec3 own_rights[LIGHT_SLOTS];
uniform vec3 own_ups[LIGHT_SLOTS];
uniform vec3 own_backs[LIGHT_SLOTS];
uniform vec2 own_softness[LIGHT_SLOTS];

// What all of one light's maps have in common.
struct own_Source {
    mat3 axes;       // columns: right, up and back. The sun's are a little skewed.
    float size;      // a lamp's radius, or the tangent of the sun's
    float spread;    // the widest that a soft shadow's kernel gets, in the plane's units
    bool is_sample;  // of an area light
};

// One map.
struct own_Tile {
    vec3 scale;  // with the offset, from the light's plane to the atlas and a stored depth
    vec3 offset;
    float layer;
    float size;   // texels a side
    float reach;  // it serves points this close to the eye
    bool is_cascade;
    int face;
};

own_Source own_source(Light light) {
    vec3 right = own_rights[light.index];
#if OWN_SUNS
    vec3 back = light.place;  // read already: each uniform costs a software rasteriser
    vec3 up = own_ups[light.index];
#else
    vec3 back = own_backs[light.index], up = cross(back, right);
#endif
    vec2 softness = own_softness[light.index];
    return own_Source(mat3(right, up, back), softness.x, softness.y, among(OWN_SAMPLED, light.index));
}

int own_face_of(vec3 local) {
    vec3 size = abs(local);
    if (size.x >= max(size.y, size.z)) return local.x > 0.0 ? 1 : 0;
    if (size.y >= size.z) return local.y > 0.0 ? 3 : 2;
    return local.z > 0.0 ? 5 : 4;
}

// Right, up and depth, as seen through a face of the cube.
vec3 own_onto_face(int face, vec3 local) {
    vec3 turned = face < 2 ? local.yzx : face < 4 ? local.zxy : local;
    return turned * ((face & 1) == 1 ? vec3(1.0, -1.0, 1.0) : vec3(1.0, 1.0, -1.0));
}

// The first tile whose reach takes in a point at this distance from the eye.
int own_first_tile(int light, float range) {
    int index = own_spans[light].x;
    while (range > own_tiles[2 * index + 1].w) ++index;
    return index;
}

// Past the ordered tiles comes the face that the point lies on.
own_Tile own_tile(int light, int index, vec3 local) {
    int face = OWN_AHEAD;
    if (among(OWN_CUBES, light)) {
        bool is_ordered = index < own_spans[light].y;
        face = is_ordered ? own_spans[light].z : own_face_of(local);
        if (!is_ordered) index += face;
    }
    vec4 scale = own_tiles[2 * index], offset = own_tiles[2 * index + 1];
    return own_Tile(scale.xyz, offset.xyz, scale.w, OWN_SIZE, offset.w, offset.w < OWN_ENDLESS, face);
}

// How much a map has to say about a place in the atlas, `range` from the eye.
float own_say(own_Tile tile, vec2 at, float range) {
    vec2 off_center = abs(at - 0.5);
    bool is_inside = max(off_center.x, off_center.y) < 0.5 - 2.0 / OWN_SIZE;
    return is_inside ? clamp((1.0 - range / tile.reach) / OWN_BLEND, 0.0, 1.0) : 0.0;
}

// The nearest place at which a fetch reads this map alone.
vec2 own_confined(own_Tile tile, vec2 at) {
    return at;
}
