// From a point and its plane to their place in one map.

#include "pipeline/patch.glsl"

uniform float own_pixel_size;
#if OWN_SCALES_BIAS
uniform float own_bias;
#else
const float own_bias = 1.0;
#endif
uniform float own_normal_offset;

// The N.L under which a surface is too steep in the map for its plane to be followed.
const float own_grazing = 0.08;
// In pixels. Without MSAA, shadows are a little sharper, to go with the silhouettes.
const float own_edge_width = OWN_MULTISAMPLED != 0 ? 1.0 : 0.65;

// A point and its plane, along the light's axes.
struct own_Receiver {
    vec3 position;
    vec3 normal;
    mat2x3 footprint;
    vec3 sight;   // the way that the eye looks at it
    float trust;  // in its plane: 1, down to 0 where it is edge-on or turned away
    int kind;
};

// The same in a map. Depths are as the map stores them.
struct own_Lookup {
    own_Tile tile;
    vec3 at;         // in the atlas, whose layers have OWN_SIZE texels a side
    vec2 center;     // of the filter, in those texels
    vec2 slope;      // of the receiver's plane, in depth a texel
    mat2 footprint;  // the steps across an edge's width on the screen, in texels
    vec3 sight;      // the way that the eye looks, in texels and depth
    float texel;     // a texel's width, as a depth
    vec3 on_plane;   // before the tile's scale and offset
    int kind;
};

vec3 own_sight(Point point) {
    return ORTHOGRAPHIC != 0 ? eye_forward : point.position;
}

// Without a fragment's own, the pixel is taken to be where the eye's rays meet the point's plane.
Patch own_patch(Point point) {
    if (point.kind == IN_AIR) return Patch(vec3(0.0), mat2x3(0.0));
#ifdef HAS_PATCH
    return this_patch;
#else
    vec3 sight = own_sight(point), normal = point.face_normal;
    vec3 right = normalize(cross(eye_forward, abs(eye_forward.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    mat2x3 steps = mat2x3(right, cross(right, eye_forward)) * (own_pixel_size * dot(sight, eye_forward));
    float approach = dot(normal, sight);
    approach = (approach < 0.0 ? -1.0 : 1.0) * max(abs(approach), 1e-3 * length(sight));
    return Patch(point.normal, steps - outerProduct(sight / approach, normal * steps));
#endif
}

own_Receiver own_receiver(Light light, own_Source source, Point point) {
    Patch around = own_patch(point);
    vec3 to_light = direction_to_light(light, point.position);
    // Near the terminator a coarse mesh shadows faces that its smooth normals call lit. Looking
    // from the smooth surface instead removes the teeth (after Hanika 2021).
    float lift = point.bulge * clamp(1.5 - 6.0 * dot(around.smooth_normal, to_light), 0.0, 1.0);
    mat2x3 footprint = mat2x3(around.footprint[0] * source.axes, around.footprint[1] * source.axes);
    // A pixel reaches past its triangle, and so under the next one.
    vec3 diagonal = abs(footprint[0]) + abs(footprint[1]);
    float advance = min(4.0 * point.bulge, 0.5 * max(max(diagonal.x, diagonal.y), diagonal.z));
    vec3 position = point.position + around.smooth_normal * lift + to_light * advance;
#if !OWN_SUNS
    position -= light.place;
#endif
    float trust = clamp(dot(point.face_normal, to_light) / own_grazing, 0.0, 1.0);
    position *= source.axes;
    // The sun's coordinates count from the eye, and a little lift does not change the way there.
    vec3 sight = OWN_SUNS != 0 && ORTHOGRAPHIC == 0 ? position : own_sight(point) * source.axes;
    return own_Receiver(position, point.face_normal * source.axes, footprint, sight, trust * trust, point.kind);
}

// How a point's place on the light's plane changes with a small step along the light's axes.
vec3 own_step(own_Tile tile, vec3 on_plane, vec3 local) {
    vec3 turned = own_onto_face(tile.face, local);
    return OWN_SUNS != 0 ? turned : (vec3(turned.xy, 0.0) - on_plane * turned.z) * on_plane.z;
}

own_Lookup own_look_up(own_Tile tile, own_Receiver receiver) {
    vec3 position = own_onto_face(tile.face, receiver.position);
    vec3 normal = own_onto_face(tile.face, receiver.normal);
    vec3 scale = tile.scale * vec3(OWN_SIZE, OWN_SIZE, 1.0);
    float texel = 1.0 / max(max(scale.x, scale.y), 1e-30);  // in the plane's units

    own_Lookup lookup;
#if OWN_SUNS
#if OWN_OFFSETS
    position += normal * (own_normal_offset / max(min(scale.x, scale.y), 1e-30));
#endif
    lookup.on_plane = position;
    lookup.texel = scale.z * texel;
#else
#if OWN_OFFSETS
    position += normal * (own_normal_offset * texel * position.z);
#endif
    // With the reciprocal for a depth, a plane in the world is a plane in the map.
    lookup.on_plane = vec3(position.xy, 1.0) / max(position.z, 1e-20);
    lookup.texel = -scale.z * texel * lookup.on_plane.z;
#endif
    vec3 across = scale * own_step(tile, lookup.on_plane, receiver.footprint[0]);
    vec3 up = scale * own_step(tile, lookup.on_plane, receiver.footprint[1]);
    vec3 plane = cross(across, up);
    lookup.sight = scale * own_step(tile, lookup.on_plane, receiver.sight);
    lookup.slope = plane.z == 0.0 ? vec2(0.0) : plane.xy * (-receiver.trust * min(own_bias, 1.0) / plane.z);
    lookup.footprint = mat2(across.xy, up.xy) * own_edge_width;
    lookup.tile = tile;
    lookup.kind = receiver.kind;
    lookup.at = lookup.on_plane * tile.scale + tile.offset;
    // In as far as the plane is not followed, the filter stands clear of it.
    float clearance = (1.0 - receiver.trust) * (OWN_PCF5 != 0 ? 3.5 : 2.5);
    lookup.center = lookup.at.xy * OWN_SIZE + normal.xy * (clearance * min(own_bias, 1.0));
    return lookup;
}
