// The batches' own colours, dimmed where they lose light, and behind fog.

#include "dimming.glsl"

#if PRESENTS
#include "passes/present/present.glsl"
#else
out vec4 fragment;

vec4 displayed(vec4 light) {
    return light;
}
#endif

vec3 relit(vec3 color, Facet facet) {
#if SHADES_ITSELF
    return color;
#else
    Receiver receiver = receiver_on(facet);
#if RECEIVES
    color = painted(color * kept_light(receiver), receiver.point);
#endif
    Fog fog = fog_before(receiver.point.position);
    return color * fog.clear + fog.light;
#endif
}

// Each surface in the pixel is lit once, for all the samples that lie on it.
void main() {
    vec3 colors[SAMPLES];
    float depths[SAMPLES];
    vec3 underlay = underlay_at(pixel());
    int pending = 0, bare = 0;  // a set of samples, and a count
    vec4 sum = vec4(0.0);
    for (int i = 0; i < SAMPLES; ++i) {
        colors[i] = texelFetch(color_after, pixel(), i).rgb;
        depths[i] = texelFetch(depth_after, pixel(), i).r;
        if (depths[i] != depth_under(pixel(), i)) {
            pending |= 1 << i;
        } else if (is_painted(colors[i], underlay)) {
            // What is drawn without depth, as sparks are, has no place to be shadowed at.
            sum += displayed(vec4(linear_from_srgb(colors[i]), 1.0));
        } else {
            sum += displayed(PRESENTS != 0 ? color_under(pixel(), i) : min(color_under(pixel(), i), 1.0));
            ++bare;
        }
    }

#if SAMPLES > 1
    for (int turn = 0; turn < SAMPLES && pending != 0; ++turn) {
#else
    if (pending != 0) {  // a software rasteriser pays for every loop
#endif
        int first = 0;
        for (int i = SAMPLES - 1; i > 0; --i) first = (pending & ((2 << i) - 1)) == 1 << i ? i : first;
        Facet facet = facet_at(pixel(), first);
        float tolerance = 0.25 * pixel_measures_at(facet.at.z).y + DEPTH_NOISE;
        vec4 own = vec4(0.0);
        for (int i = 0; i < SAMPLES; ++i) {
            float gap = height_over(facet, vec3(vec2(pixel()) + sample_offsets[i], 1.0 - depths[i]));
            int member = int(i == first || abs(gap) <= tolerance) & (pending >> i);
            own += vec4(colors[i], 1.0) * float(member);
            pending ^= member << i;
        }
        sum += own.a * displayed(vec4(relit(linear_from_srgb(own.rgb / own.a), facet), 1.0));
    }
#if PRESENTS
    present(sum / float(SAMPLES), float(bare) / float(SAMPLES), depths[0]);
#else
    if (bare == SAMPLES) discard;  // last: any earlier, llvmpipe blotches the shadows' edges
    fragment = sum / float(SAMPLES);
#endif
}
