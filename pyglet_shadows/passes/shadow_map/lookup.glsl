// S from the shadow maps of some suns, or of some lamps.

uniform sampler2DArray own_depths;  // the maps again, read as numbers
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
    if (OWN_SOFT == OWN_LIGHTS || source.size > 0.0) return own_softened(source, lookup);
#endif
    return own_filtered(lookup);
}

vec3 own_map(Light light, Point point) {
    if (!among(OWN_LIGHTS, light.index)) return vec3(1.0);
    own_Source source = own_source(light);
    own_Receiver receiver = own_receiver(light, source, point);
    float range = length(point.position);
    // Most points are done after one tile. What no tile holds is lit.
    int last = own_spans[light.index].y;
    float undecided = 1.0;
    vec3 sum = vec3(0.0);
    int index = own_first_tile(light.index, range);
    do {
        own_Lookup lookup = own_look_up(own_tile(light.index, index, receiver.position), receiver);
        float weight = undecided * own_say(lookup.tile, lookup.at.xy, range);
        if (weight > 0.0) sum += weight * own_light_in(source, lookup);
        undecided -= weight;
    } while (undecided > 0.0 && ++index <= last);
#if OWN_FADES
    float kept = clamp((1.0 - range / own_distance) / OWN_BLEND, 0.0, 1.0);
    return mix(vec3(1.0), sum + undecided, kept);
#else
    return sum + undecided;
#endif
}

#if OWN_EXPLAINED >= 0
#include "explain.glsl"
#endif
