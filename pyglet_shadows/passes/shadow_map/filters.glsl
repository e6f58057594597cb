// Percentage-closer filtering: the answers are averaged, never the depths.

uniform sampler2DArrayShadow own_maps;
#if OWN_GLASS
uniform sampler2DArray own_tints;
#endif

// The depth to compare with at `offset` texels from the lookup.
float own_reference(own_Lookup lookup, vec2 offset) {
    // One fetch compares four texels with one depth, so it must clear a texel's slope each way.
    float bias = abs(lookup.slope.x) + abs(lookup.slope.y) + 0.5 * lookup.texel + 2.0 * OWN_QUANTUM;
    // The plane is trusted only towards the light: away from it, it would dip behind whatever
    // lies past a curved edge.
    return min(lookup.at.z - own_bias * bias + min(dot(lookup.slope, offset), 0.0), 1.0);
}

// The light that arrives, judged at one place of the map.
vec3 own_tap(own_Lookup lookup, vec2 offset, float slack) {
    vec4 at = vec4(lookup.at.xy + offset / OWN_SIZE, lookup.layer, own_reference(lookup, offset) - slack);
    vec3 light = vec3(texture(own_maps, at));
#if OWN_GLASS
    // An opaque receiver lies behind all the panes in the product. A pane must not tint itself,
    // so it takes the nearest pane's tint.
    float before_glass = texture(own_maps, at + vec4(0.0, 0.0, 1.0, 0.0));
    at.z += lookup.kind == ON_OPAQUE ? 0.0 : 1.0;
    light *= mix(textureLod(own_tints, at.xyz, 0.0).rgb, vec3(1.0), before_glass);
#endif
    return light;
}

// A bilinear fetch between two texels weighs them in any ratio, so a binomial kernel of
// 4x4 texels takes 4 fetches, and one of 6x6 takes 9 (Castano 2013).
vec3 own_filtered(own_Lookup lookup) {
#if OWN_FILTER == 1
    return own_tap(lookup, vec2(0.0), 0.0);
#else
    vec2 f = fract(lookup.at.xy * OWN_SIZE - 0.5);
#if OWN_FILTER == 3
    const int taps = 2;
    const float total = 16.0;
    vec2 weights[2] = vec2[](3.0 - 2.0 * f, 1.0 + 2.0 * f);
    vec2 offsets[2] = vec2[]((2.0 - f) / weights[0] - 1.0 - f, f / weights[1] + 1.0 - f);
#else
    const int taps = 3;
    const float total = 256.0;
    vec2 weights[3] = vec2[](5.0 - 4.0 * f, vec2(10.0), 1.0 + 4.0 * f);
    vec2 offsets[3] = vec2[](
        (4.0 - 3.0 * f) / weights[0] - 2.0 - f, 0.4 - 0.8 * f, f / weights[2] + 2.0 - f);
#endif
    // The kernel's outer taps would take the far side of a lit crease for a caster.
    float slack = own_bias * lookup.texel * 0.25 * float(OWN_FILTER);
    vec3 sum = vec3(0.0);
    for (int y = 0; y < taps; ++y) {
        for (int x = 0; x < taps; ++x) {
            sum += weights[x].x * weights[y].y * own_tap(lookup, vec2(offsets[x].x, offsets[y].y), slack);
        }
    }
    return sum / total;
#endif
}
