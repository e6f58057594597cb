// S from the shadow maps of some suns, or of some lamps.

#include "atlas.glsl"
#define own_depths shadow_depths
#define own_tints shadow_tints

uniform float own_distance;

#include "tiles.glsl"
#include "receiver.glsl"
#include "filters.glsl"
#if OWN_SOFT
#include "soft.glsl"
#endif

vec3 own_light_in(own_Source source, own_Lookup lookup) {
    if (lookup.kind == IN_AIR) return own_in_air(lookup);
#if OWN_SOFT
    if (OWN_SHARP == 0 || source.size > 0.0) return own_softened(source, lookup);
#endif
    return own_filtered(lookup);
}

vec3 own_map(Light light, Point point) {
    if (light.is_sun != (OWN_SUNS != 0)) return vec3(1.0);
#ifdef OWN_SPARES_AIR
    if (point.kind == IN_AIR) return vec3(1.0);
#endif
    own_Source source = own_source(light);
    if (source.turns == 0) return vec3(1.0);
    own_Receiver receiver = own_receiver(light, source, point);
    float range = length(point.position);
    // Most points are done after one tile. What no tile holds is lit.
    float undecided = 1.0;
    vec3 sum = vec3(0.0);
    int turn = 0;
    own_Tile tile;
    do {
        tile = own_next_tile(source, receiver.position, range, turn);
        own_Lookup lookup = own_look_up(tile, receiver);
        float weight = undecided * own_say(tile, lookup.at.xy, range);
        if (weight > 0.0) sum += weight * own_light_in(source, lookup);
        undecided -= weight;
    } while (undecided > 0.0 && own_has_turn(source, tile, ++turn));
#if OWN_FADES
    float kept = clamp((1.0 - range / own_distance) / OWN_BLEND, 0.0, 1.0);
    return mix(vec3(1.0), sum + undecided, kept);
#else
    return sum + undecided;
#endif
}

#if OWN_EXPLAINS
#include "explain.glsl"
#endif
