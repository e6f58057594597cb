// From a point to its place in one of a light's maps. geometry/fitting/ lays the maps out.

uniform vec4 own_tiles[2 * OWN_TILES];  // scale and layer; offset and reach
uniform ivec3 own_spans[LIGHT_SLOTS];       // the tiles to try in turn, and a lamp's face for them
uniform vec3 own_rights[LIGHT_SLOTS];
uniform vec3 own_backs[LIGHT_SLOTS];
uniform float own_bias;
uniform float own_normal_offset;

const float own_most_slope = 200.0;

// A point and its plane, along the light's axes.
struct own_Receiver {
    vec3 position;
    vec3 normal;
    int kind;
};

// The same in a map. Depths are as the map stores them.
struct own_Lookup {
    vec3 at;
    float layer;
    vec2 slope;      // of the receiver's plane, in depth a texel
    float texel;     // a texel's width, as a depth
    float weight;    // how much this map has to say
    vec3 on_plane;   // before `scale` and the offset
    vec3 scale;
    bool is_cascade;
    int kind;
};

own_Receiver own_receiver(int light, Point point) {
    // Near the terminator a coarse mesh shadows faces that its smooth normals call lit. Looking
    // from the smooth surface instead removes the stairs (after Hanika 2021).
    float facing = dot(point.face_normal, direction_to_light(light, point.position));
    vec3 position = point.position + point.normal * (point.bulge * clamp(1.5 - 6.0 * facing, 0.0, 1.0));
#if OWN_SUNS
    vec3 back = light_place[light];  // read already: each uniform costs a software rasteriser
#else
    vec3 back = own_backs[light];
    position -= light_place[light];
#endif
    mat3 axes = mat3(own_rights[light], cross(back, own_rights[light]), back);
    return own_Receiver(position * axes, point.face_normal * axes, point.kind);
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
own_Lookup own_look_up(int light, int index, own_Receiver receiver, float range) {
    int face = OWN_AHEAD;
    if (among(OWN_CUBES, light)) {
        bool is_ordered = index < own_spans[light].y;
        face = is_ordered ? own_spans[light].z : own_face_of(receiver.position);
        if (!is_ordered) index += face;
    }
    vec4 scale = own_tiles[2 * index], offset = own_tiles[2 * index + 1];
    vec3 position = own_onto_face(face, receiver.position);
    vec3 normal = own_onto_face(face, receiver.normal);
    vec2 texel = 1.0 / max(scale.xy * OWN_SIZE, 1e-30);  // in the plane's units

    own_Lookup lookup;
#if OWN_SUNS
#if OWN_OFFSETS
    position += normal * (own_normal_offset * max(texel.x, texel.y));
#endif
    lookup.on_plane = position;
    vec2 slope = normal.xy / max(-normal.z, 1.0 / own_most_slope);
    lookup.texel = scale.z * min(texel.x, texel.y);
#else
#if OWN_OFFSETS
    position += normal * (own_normal_offset * texel.x * position.z);
#endif
    // With the reciprocal for a depth, a plane in the world is a plane in the map.
    lookup.on_plane = vec3(position.xy, 1.0) / max(position.z, 1e-20);
    vec2 slope = normal.xy / min(dot(normal, position), -abs(position.z) / own_most_slope);
    lookup.texel = -scale.z * texel.x * lookup.on_plane.z;
#endif
    lookup.slope = slope * texel * scale.z;
    lookup.scale = scale.xyz;
    lookup.layer = scale.w;
    lookup.is_cascade = offset.w < OWN_ENDLESS;
    lookup.kind = receiver.kind;
    lookup.at = lookup.on_plane * scale.xyz + offset.xyz;

    vec2 off_center = abs(lookup.at.xy - 0.5);
    bool is_inside = max(off_center.x, off_center.y) < 0.5 - 2.0 / OWN_SIZE;
    lookup.weight = is_inside ? clamp((1.0 - range / offset.w) / OWN_BLEND, 0.0, 1.0) : 0.0;
    return lookup;
}
