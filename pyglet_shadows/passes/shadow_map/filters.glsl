// Percentage-closer filtering: the answers are averaged, never the depths.

// The depth to compare with at `offset` texels from the lookup.
float own_reference(own_Lookup lookup, vec2 offset) {
    // A fetch compares four texels with one depth: that of the receiver's plane at the highest.
    vec2 within = fract(lookup.at.xy * OWN_SIZE + offset - 0.5);
    vec2 highest = min(-within * lookup.slope, (1.0 - within) * lookup.slope);
    // The plane is trusted only towards the light: away from it, it would dip behind whatever
    // lies past a curved edge.
    float plane = min(dot(lookup.slope, offset) + own_bias * (highest.x + highest.y), 0.0);
    float margin = 0.1 * (abs(lookup.slope.x) + abs(lookup.slope.y)) + 0.5 * lookup.texel + 2.0 * OWN_QUANTUM;
    return min(lookup.at.z + plane - own_bias * margin, 1.0);
}

// The light that arrives, judged at one place of the map.
vec3 own_tap(own_Lookup lookup, vec2 offset, float slack) {
    vec4 at = vec4(own_place(lookup, offset), lookup.tile.layer, own_reference(lookup, offset) - slack);
    vec3 light = vec3(texture(own_maps, at));
#if OWN_GLASS
    // An opaque receiver lies behind all the panes in the product. A pane must not tint itself,
    // so it takes the nearest pane's tint.
    float before_glass = texture(own_maps, at + vec4(0.0, 0.0, 1.0, 0.0));
    at.z += lookup.kind == ON_OPAQUE ? 0.0 : 1.0;
    vec3 root = textureLod(own_tints, at.xyz, 0.0).rgb;
    light *= mix(root * root, vec3(1.0), before_glass);
#endif
    return light;
}

// A bilinear fetch between two texels weighs them in any ratio, so a binomial kernel of
// 4x4 texels takes 4 fetches, and one of 6x6 takes 9 (Castano 2013). These give the weight and
// the offset of fetch number `tap` along each axis; f is the lookup's place between texels.
#if OWN_PCF5
const int own_taps = 3;

vec2 own_pick(vec2 tap, vec2 first, vec2 second, vec2 third) {
    return mix(mix(first, second, min(tap, 1.0)), third, max(tap - 1.0, 0.0));
}

vec2 own_weight(vec2 tap, vec2 f) {
    return own_pick(tap, 5.0 - 4.0 * f, vec2(10.0), 1.0 + 4.0 * f) / 16.0;
}

vec2 own_offset(vec2 tap, vec2 f) {
    vec2 upper = own_pick(tap, 4.0 - 3.0 * f, 4.0 + 2.0 * f, f);
    return 2.0 * tap - 2.0 - f + upper / (16.0 * own_weight(tap, f));
}
#else
const int own_taps = 2;

vec2 own_weight(vec2 tap, vec2 f) {
    return mix(3.0 - 2.0 * f, 1.0 + 2.0 * f, tap) / 4.0;
}

vec2 own_offset(vec2 tap, vec2 f) {
    return 2.0 * tap - 1.0 - f + mix(2.0 - f, f, tap) / (4.0 * own_weight(tap, f));
}
#endif

vec3 own_filtered(own_Lookup lookup) {
#if OWN_HARD || OWN_BILINEAR
    return own_tap(lookup, vec2(0.0), 0.0);
#else
    vec2 f = fract(lookup.at.xy * OWN_SIZE - 0.5);
    // The kernel's outer taps would take the far side of a lit crease for a caster.
    float slack = own_bias * lookup.texel * 0.4 * float(own_taps);
    vec3 sum = vec3(0.0);
#if OWN_CRISP && !OWN_GLASS
    // Where the four nearest texels agree, the kernel is within a quarter of their answer along
    // any straight edge. Cutting those quarters off keeps its smooth outline, and leaves most
    // pixels with one fetch. It is all one loop, since a software rasteriser skips no branch.
    int i = -1;
    do {
        vec2 tap = vec2(i & 1, i >> 1), weight = own_weight(tap, f);
        vec3 light = own_tap(lookup, i < 0 ? vec2(0.0) : own_offset(tap, f), slack);
        bool is_decided = i < 0 && (light.r == 0.0 || light.r == 1.0);
        sum += light * (i < 0 ? float(is_decided) : weight.x * weight.y);
        i = is_decided ? 4 : i + 1;
    } while (i < 4);
    return clamp(2.0 * sum - 0.5, 0.0, 1.0);
#else
    for (int i = 0; i < own_taps * own_taps; ++i) {
        vec2 tap = vec2(i % own_taps, i / own_taps), weight = own_weight(tap, f);
        sum += weight.x * weight.y * own_tap(lookup, own_offset(tap, f), slack);
    }
    return sum;
#endif
#endif
}

vec3 own_in_air(own_Lookup lookup) {
    lookup.slope = vec2(0.0);
    return own_tap(lookup, vec2(0.0), 0.0);
}

// The plain test, at the nearest texel.
bool own_is_unblocked(own_Lookup lookup) {
    return own_reference(lookup, vec2(0.0)) <= textureLod(own_depths, vec3(lookup.at.xy, lookup.tile.layer), 0.0).r;
}
