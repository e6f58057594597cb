// A guest's own colour, times (Ia + sum of S I) / (Ia + sum of I), behind fog.

#include "pipeline/srgb.glsl"
#include "facets.glsl"

uniform Samples color_before;
uniform Samples color_after;
uniform Samples depth_before;

out vec4 fragment;

// The N.L at which a face starts to be lit, above the noise in its normal, and at which it fully is.
// On a round surface the band is wide and follows the smooth normal, or it would be a row of teeth.
const float DARK = 0.02, LIT_IF_FLAT = 0.08, LIT_IF_ROUND = 0.25;

bool has_new_depth(int index) {
    return texelFetch(depth_after, pixel(), index).r != texelFetch(depth_before, pixel(), index).r;
}

bool is_near_terminator(Point point) {
    bool is_near = false;
    for (int light = 0; light < LIGHT_COUNT; ++light) {
        float facing = dot(point.normal, direction_to_light(light, point.position));
        is_near = is_near || (among(SHADOWED, light) && facing > -0.15 && facing < LIT_IF_ROUND + 0.1);
    }
    return is_near;
}

vec3 kept_light(Facet facet, Point point) {
    vec4 rounded = rounded_normal(facet, point.normal, is_near_terminator(point) ? 4 : 0);
    float lit = mix(LIT_IF_FLAT, LIT_IF_ROUND, rounded.w);
    vec3 kept = ambient + 1e-12, whole = kept;
    for (int light = 0; light < LIGHT_COUNT; ++light) {
        vec3 arriving = incoming(light, point.position);
        whole += arriving;
        if (among(SHADOWED, light)) {
            float facing = dot(rounded.xyz, direction_to_light(light, point.position));
            arriving *= smoothstep(DARK, lit, facing);
        }
        kept += arriving * reaching(light, point);
    }
    return kept / whole;
}

void main() {
    vec3 own = texelFetch(color_after, pixel(), sample_index).rgb;
    bool is_surface = has_new_depth(sample_index);
#if WHOLE_PIXELS
    float spread = 0.0;
    for (int i = 1; i < SAMPLES; ++i) {
        if (has_new_depth(i) != is_surface || texelFetch(color_after, pixel(), i).rgb != own) discard;
        spread = max(spread, abs(nearness(pixel(), i) - nearness(pixel(), 0)));
    }
#endif
    vec3 color = linear_from_srgb(own);
    if (!is_surface) {
        // What is drawn without depth, as sparks are, has no place to be shadowed at.
        bool is_drawn = own != texelFetch(color_before, pixel(), sample_index).rgb;
        fragment = is_drawn ? vec4(color, 1.0) : vec4(0.0);
        return;
    }
    Facet facet = facet_here();
#if WHOLE_PIXELS
    if (spread > abs(facet.slope.x) + abs(facet.slope.y) + DEPTH_NOISE) discard;
#endif
    Point point = point_on(facet);
#if RECEIVES
    color = painted(color * kept_light(facet, point), point);
#endif
    Fog fog = fog_before(point.position);
    fragment = vec4(color * fog.clear + fog.light, 1.0);
}
