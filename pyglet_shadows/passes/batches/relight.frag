// A batch's own colour, times (Ia + sum of S I) / (Ia + sum of I), behind fog.

#include "pipeline/srgb.glsl"
#include "facets.glsl"

uniform Samples color_before;
uniform Samples color_after;
uniform Samples depth_before;

out vec4 fragment;

// The N.L at which a face starts to be lit, above the noise in its normal, and at which it fully is.
// On a round surface the band is wide and follows the smooth normal, or it would be a row of teeth.
const float DARK = 0.02, LIT_IF_FLAT = 0.08, LIT_IF_ROUND = 0.25;
const int ALL_SAMPLES = ~(-2 << (SAMPLES - 1));

bool has_new_depth(int index) {
    return texelFetch(depth_after, pixel(), index).r != texelFetch(depth_before, pixel(), index).r;
}

bool grazes(Light light, Point point) {
    float facing = dot(point.normal, direction_to_light(light, point.position));
    return is_shadowed(light) && facing > -0.15 && facing < LIT_IF_ROUND + 0.1;
}

bool is_near_terminator(Point point) {
    bool is_near = false;
    EACH_LIGHT(point.position, is_near = is_near || grazes(light, point))
    return is_near;
}

void add_light(Light light, Point point, vec4 rounded, inout vec3 kept, inout vec3 whole) {
    vec3 arriving = incoming(light, point.position);
    whole += arriving;
    if (is_shadowed(light)) {
        float facing = dot(rounded.xyz, direction_to_light(light, point.position));
        arriving *= smoothstep(DARK, mix(LIT_IF_FLAT, LIT_IF_ROUND, rounded.w), facing);
    }
    kept += arriving * reaching(light, point);
}

vec3 kept_light(Facet facet, Point point) {
    vec4 rounded = rounded_normal(facet, point.normal, is_near_terminator(point) ? 4 : 0);
    vec3 kept = ambient + 1e-12, whole = kept;
    EACH_LIGHT(point.position, add_light(light, point, rounded, kept, whole))
    return kept / whole;
}

vec3 relit(vec3 color, Facet facet) {
    Point point = point_on(facet);
#if RECEIVES
    color *= kept_light(facet, point);
#endif
#if RECEIVES
    color = painted(color, point);
#endif
    Fog fog = fog_before(point.position);
    return color * fog.clear + fog.light;
}

// A pixel that shows one surface is lit once. On an edge each sample is, and all get the mean.
void main() {
    vec3 first = texelFetch(color_after, pixel(), 0).rgb;
    vec3 underlay = srgb_from_linear(texelFetch(color_before, pixel(), 0).rgb);
    int surfaces = 0, painted_over = 0;  // sets of samples
    bool is_one_color = true;
    float spread = 0.0;
    for (int i = 0; i < SAMPLES; ++i) {
        vec3 own = texelFetch(color_after, pixel(), i).rgb;
        surfaces |= int(has_new_depth(i)) << i;
        painted_over |= int(any(greaterThan(abs(own - underlay), vec3(1.0 / 255.0)))) << i;
        is_one_color = is_one_color && own == first;
        spread = max(spread, abs(nearness(pixel(), i) - nearness(pixel(), 0)));
    }
    if ((surfaces | painted_over) == 0) discard;

    vec4 sum = vec4(0.0);
    int done = 0;
    bool is_one_surface = is_one_color && surfaces == ALL_SAMPLES;
    do {
        Facet facet = facet_of(done);
        vec4 color = vec4(linear_from_srgb(texelFetch(color_after, pixel(), done).rgb), 1.0);
        // What is drawn without depth, as sparks are, has no place to be shadowed at.
        if (among(surfaces, done)) color.rgb = relit(color.rgb, facet);
        else if (!among(painted_over, done)) color = min(texelFetch(color_before, pixel(), done), 1.0);
        sum += color;
        is_one_surface = is_one_surface && spread <= dot(abs(facet.slope), vec2(1.0)) + DEPTH_NOISE;
    } while (++done < SAMPLES && !is_one_surface);
    fragment = sum / float(done);
}
