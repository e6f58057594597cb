// The shadow test taken apart, and painted on the scene.

#include "legend.glsl"

uniform int own_explained;  // a sun's slot, or a lamp's index

vec3 own_paint(vec3 color, Point point) {
#if OWN_SUNS
    Light light = sun_in_slot(own_explained);
#else
    Light light = light_at(own_explained);
#endif
    own_Source source = own_source(light);
    own_Receiver receiver = own_receiver(light, source, point);
    float range = length(point.position);
    if (source.turns == 0) return color * 0.1;
    int turn = 0;
    own_Lookup lookup;
    bool is_held;
    do {
        lookup = own_look_up(own_next_tile(source, receiver.position, range, turn), receiver);
        is_held = own_say(lookup.tile, lookup.at.xy, range) >= 0.5;
    } while (!is_held && own_has_turn(source, lookup.tile, ++turn));
    if (!is_held) return color * 0.1;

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
    bool is_face = source.is_cube && turn >= source.cascades;
    return color * tile_color(turn + (is_face ? lookup.tile.face : 0));
#endif
}
