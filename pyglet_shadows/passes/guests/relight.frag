// A guest's own colour, times (Ia + sum of S I) / (Ia + sum of I), behind fog.

#include "pipeline/srgb.glsl"
#include "facets.glsl"

uniform Samples color_before;
uniform Samples color_after;
uniform Samples depth_before;

out vec4 fragment;

// N.L over which a face turns from the light. Below it, noise in the normal could decide.
const vec2 TERMINATOR = vec2(0.02, 0.08);

bool has_new_depth(int index) {
    return texelFetch(depth_after, pixel(), index).r != texelFetch(depth_before, pixel(), index).r;
}

vec3 kept_light(Point point) {
    vec3 kept = ambient + 1e-12, whole = kept;
    for (int light = 0; light < LIGHT_COUNT; ++light) {
        vec3 arriving = incoming(light, point.position);
        whole += arriving;
        if (among(SHADOWED, light)) {
            float facing = dot(point.normal, direction_to_light(light, point.position));
            arriving *= smoothstep(TERMINATOR.x, TERMINATOR.y, facing);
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
    color = painted(color * kept_light(point), point);
#endif
    Fog fog = fog_before(point.position);
    fragment = vec4(color * fog.clear + fog.light, 1.0);
}
