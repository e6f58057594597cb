// What shadows leave of a batch's own colour: (Ia + sum of S I) / (Ia + sum of I).

#include "pipeline/lighting.glsl"
#include "guide.glsl"

// The N.L at which a face starts to be lit, above the noise in its normal, and at which it fully is.
// On a round surface the band is wide, or light would turn to shade at a line.
const float DARK = 0.01, LIT_IF_FLAT = 0.08, LIT_IF_ROUND = 0.18;

const float LEAST_WEIGHT = 0.01;

// The surface that a mesh's facets stand for.
struct Smooth {
    vec3 mean;     // of the normals around, so the shorter the rounder
    float facet;   // the length of its facets in pixels; 0 on a plane
    float unsure;  // 1 where the facet's own normal is of no use
    float doubt;   // and where nothing around stands in for it either
};

struct Receiver {
    Point point;
    Smooth around;
    float pixel_width;
};

// From the four nearest texels of the guide.
Smooth smooth_around(Facet facet, vec3 normal) {
#if SMOOTHS
    vec2 place = (facet.at.xy - float(guide_spacing / 2)) / float(guide_spacing);
    vec4 alike = vec4(normal, 0.0) * LEAST_WEIGHT, nearby = alike;
    float total = LEAST_WEIGHT, trust = 0.0;
    for (int i = 0; i < 4; ++i) {
        vec2 texel = floor(place) + vec2(i & 1, i >> 1), shares = 1.0 - abs(place - texel);
        vec4 there = texelFetch(guide, clamp(ivec2(texel), ivec2(0), last_texel), 0);
        float like = likeness(normal, there.xyz), weight = shares.x * shares.y + LEAST_WEIGHT;
        alike += there * (like * weight);
        nearby += there * weight;
        total += like * weight;
        trust = max(trust, like);
    }
    // A normal that is neither exact nor like any near it has been taken across a crease. On a round
    // surface those around stand in for it. Among sharp edges they are no better.
    float is_crooked = smoothstep(0.02, 0.1, crookedness(facet, max(facet.bend, facet.twist)));
    float unsure = max(doubt_of(facet), is_crooked * (1.0 - trust));
    float is_round = smoothstep(0.25, 1.0, nearby.w) * smoothstep(0.1, 0.3, length(nearby.xyz));
    vec4 mean = mix(vec4(normal, 0.0), alike / total, smoothstep(0.0, 0.2, alike.w / total));
    mean = mix(mean, nearby, unsure * is_round);
    return Smooth(mean.xyz, mean.w * float(guide_spacing), unsure, unsure * (1.0 - is_round));
#else
    return Smooth(normal, 0.0, 0.0, 0.0);
#endif
}

Receiver receiver_on(Facet facet) {
    // Nearer by as much as the depth may be wrong, so that no point lies under its own surface.
    vec3 position = position_of(facet.at + vec3(0.0, 0.0, DEPTH_NOISE)), face = normal_of(facet);
    Smooth around = smooth_around(facet, face);
    Point point = Point(position, normalize(around.mean), face, 0.0, ON_OPAQUE);
    return Receiver(point, around, pixel_measures_at(facet.at.z).x);
}

// A facet that is turned from the light lies in the shadow of its neighbours, though the round
// surface may be lit there. Looking from nearer the light passes them, and moves no other shadow.
Point nearer_to_light(Receiver receiver, vec3 to_light) {
    Point point = receiver.point;
    float facing = dot(point.face_normal, to_light);
    float grazing = 1.0 - smoothstep(0.15, 0.5, dot(point.normal, to_light));
    float unsure = receiver.around.unsure, facet = receiver.around.facet;
    float pixels = 0.25 * unsure + min(facet, 2.5) + 2.0 * grazing * facet;
    point.position += to_light * (pixels * receiver.pixel_width);
    // The maps follow the receiver's plane, so they are given one that is safe to follow.
    vec3 plane = mix(point.face_normal, point.normal, min(facet, 1.0));
    float is_unsafe = max(step(facing, 0.0), receiver.around.doubt);
    point.face_normal = normalize(mix(plane, to_light * 1.001, is_unsafe));
    return point;
}

void add_light(Light light, Receiver receiver, inout vec3 kept, inout vec3 whole) {
    Point point = receiver.point;
    vec3 arriving = incoming(light, point.position), to_light = direction_to_light(light, point.position);
    whole += arriving;
    if (is_shadowed(light)) {
        float roundness = smoothstep(0.0, 0.01, 1.0 - dot(receiver.around.mean, receiver.around.mean));
        float facing = smoothstep(DARK, mix(LIT_IF_FLAT, LIT_IF_ROUND, roundness), dot(point.normal, to_light));
        // What has no normal is left to the maps.
        arriving *= mix(facing, 1.0, receiver.around.doubt);
    }
    kept += arriving * reaching(light, point, nearer_to_light(receiver, to_light));
}

vec3 kept_light(Receiver receiver) {
    vec3 whole = ambient_light(receiver.point.normal) + 1e-12;
    vec3 kept = ambient_light(receiver.point.normal) * openness(receiver.point) + 1e-12;
    EACH_LIGHT(receiver.point.position, add_light(light, receiver, kept, whole))
    return kept / whole;
}
