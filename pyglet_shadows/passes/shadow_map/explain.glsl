// The shadow test taken apart, and painted on the scene.

#include "legend.glsl"

vec3 own_paint(vec3 color, Point point) {
    const int light = OWN_EXPLAINED;
    own_Receiver receiver = own_receiver(light_at(light), own_source(light_at(light)), point);
    float range = length(point.position);
    int index = own_first_tile(light, range);
    own_Lookup lookup = own_look_up(own_tile(light, index, receiver.position), receiver);
    while (own_say(lookup.tile, lookup.at.xy, range) < 0.5 && index < own_spans[light].y) {
        lookup = own_look_up(own_tile(light, ++index, receiver.position), receiver);
    }
    if (own_say(lookup.tile, lookup.at.xy, range) < 0.5) return color * 0.1;

    float stored = textureLod(own_depths, vec3(lookup.at.xy, lookup.tile.layer), 0.0).r;
    // A lamp's depth offset is far/(far - near).
    float crowding = OWN_SUNS != 0 ? 0.0 : 1.0 / (lookup.at.z - lookup.on_plane.z * lookup.tile.scale.z);
#if OWN_PROJECTED_DEPTH
    return depth_color(stored, crowding);
#elif OWN_PROJECTED_DISTANCE
    return depth_color(clamp(lookup.at.z, 0.0, 1.0), crowding);
#elif OWN_COMPARISON
    bool agree = own_is_unblocked(lookup);
    float relief = 0.6 + 0.4 * abs(dot(point.normal, direction_to_eye(point.position)));
    return relief * (agree ? vec3(0.03, 0.7, 0.05) : vec3(0.06));
#else
    bool is_face = among(OWN_CUBES, light) && index == own_spans[light].y;
    return color * tile_color(index - own_spans[light].x + (is_face ? own_face_of(receiver.position) : 0));
#endif
}
