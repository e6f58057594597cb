// From a point and its plane to their place in one map.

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
    own_Tile tile;
    vec3 at;        // in the atlas, whose layers have OWN_SIZE texels a side
    vec2 slope;     // of the receiver's plane, in depth a texel
    float texel;    // a texel's width, as a depth
    vec3 on_plane;  // before the tile's scale and offset
    int kind;
};

// A plane's normal along the light's axes. Skewed ones take their cofactors.
vec3 own_turned(vec3 normal, mat3 axes) {
#if OWN_SUNS
    vec3 across = cross(axes[2], normal);
    float area = dot(cross(axes[0], axes[1]), axes[2]);
    return vec3(vec2(dot(across, axes[1]), -dot(across, axes[0])) / area, dot(normal, axes[2]));
#else
    return normal * axes;
#endif
}

own_Receiver own_receiver(Light light, own_Source source, Point point) {
    // Near the terminator a coarse mesh shadows faces that its smooth normals call lit. Looking
    // from the smooth surface instead removes the stairs (after Hanika 2021).
    float facing = dot(point.face_normal, direction_to_light(light, point.position));
    vec3 position = point.position + point.normal * (point.bulge * clamp(1.5 - 6.0 * facing, 0.0, 1.0));
#if !OWN_SUNS
    position -= light.place;
#endif
    return own_Receiver(position * source.axes, own_turned(point.face_normal, source.axes), point.kind);
}

own_Lookup own_look_up(own_Tile tile, own_Receiver receiver) {
    vec3 position = own_onto_face(tile.face, receiver.position);
    vec3 normal = own_onto_face(tile.face, receiver.normal);
    vec2 texel = 1.0 / max(tile.scale.xy * OWN_SIZE, 1e-30);  // in the plane's units

    own_Lookup lookup;
#if OWN_SUNS
#if OWN_OFFSETS
    position += normal * (own_normal_offset * max(texel.x, texel.y));
#endif
    lookup.on_plane = position;
    vec2 slope = normal.xy / max(-normal.z, 1.0 / own_most_slope);
    lookup.texel = tile.scale.z * min(texel.x, texel.y);
#else
#if OWN_OFFSETS
    position += normal * (own_normal_offset * texel.x * position.z);
#endif
    // With the reciprocal for a depth, a plane in the world is a plane in the map.
    lookup.on_plane = vec3(position.xy, 1.0) / max(position.z, 1e-20);
    vec2 slope = normal.xy / min(dot(normal, position), -abs(position.z) / own_most_slope);
    lookup.texel = -tile.scale.z * texel.x * lookup.on_plane.z;
#endif
    lookup.tile = tile;
    lookup.slope = slope * texel * tile.scale.z;
    lookup.kind = receiver.kind;
    lookup.at = lookup.on_plane * tile.scale + tile.offset;
    return lookup;
}

// Where to fetch for a place `offset` texels from the lookup: never in a neighbouring map.
vec2 own_place(own_Lookup lookup, vec2 offset) {
    return own_confined(lookup.tile, lookup.at.xy + offset / OWN_SIZE);
}
