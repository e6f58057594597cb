// Percentage-closer soft shadows (Fernando 2005). Every pixel uses the same spiral of taps, so
// there is no noise.

const mat2 own_golden_turn = mat2(-0.73736888, 0.67549029, -0.67549029, -0.73736888);

// The casters whose penumbras come near a point. Gaps are depths.
struct own_Blockers {
    float near;  // the gap to the nearest of them; 0 if there are none
    float far;   // to the farthest. The two are equal unless they differ by much.
};

// From a step on the light's disc, in the plane's units, to texels.
mat2 own_texels_from_disc(own_Lookup lookup) {
    mat2 shape = mat2(1.0);
#if !OWN_SUNS
    vec2 aside = lookup.on_plane.xy;  // off the axis, a ball looks like an ellipse
    shape += outerProduct(aside, aside) / (1.0 + sqrt(1.0 + dot(aside, aside)));
#endif
    return mat2(lookup.tile.scale.x * OWN_SIZE, 0.0, 0.0, lookup.tile.scale.y * OWN_SIZE) * shape;
}

// One texel's gap, in the map's own layer or one `past` it. 0 unless it blocks by `slack`.
float own_gap(own_Lookup lookup, vec2 offset, float slack, float past) {
    vec2 texel = own_texel(lookup, offset);
    float ahead = own_ahead(lookup, texel, past), gap = ahead + dot(lookup.slope, texel - lookup.center);
    return own_open(lookup, vec4(ahead), vec4(gap), own_margin(lookup, 1.0) + slack).x == 0.0 ? gap : 0.0;
}

// Taps crowd the middle, where the casters of narrow penumbras are. One counts only if its own
// penumbra comes near: a tall neighbour must not blur a contact.
own_Blockers own_search(own_Lookup lookup, int taps, float widest, float radius_per_depth, float texel) {
    mat2 texels_from_disc = own_texels_from_disc(lookup);
    vec3 rising = vec3(0.0);   // the sums of the gaps to the powers 0, 1 and 2
    vec2 falling = vec2(0.0);  // and -1 and -2
    vec2 way = vec2(1.0, 0.0);
    for (int i = 0; i < taps; ++i) {
        float along = float(i) / float(taps - 1);
        float range = (1.3 * widest + 2.0 * texel) * along * along;
        vec2 offset = texels_from_disc * way * range;
        float gap = own_gap(lookup, offset, 0.0, 0.0);
#if OWN_GLASS
        gap = max(gap, own_gap(lookup, offset, 0.0, 1.0));
#endif
        float counts = gap > 0.0 ? clamp(3.0 - range / (gap * radius_per_depth + texel), 0.0, 1.0) : 0.0;
        float inverse = 1.0 / max(gap, OWN_QUANTUM);
        rising += counts * vec3(1.0, gap, gap * gap);
        falling += counts * vec2(inverse, inverse * inverse);
        way = own_golden_turn * way;
    }
    if (rising.x == 0.0) return own_Blockers(0.0, 0.0);
    // One width would wash a crate's shadow out in the penumbra of a tower.
    float mean = rising.y / rising.x, near = falling.x / falling.y, far = rising.z / rising.y;
    float parted = smoothstep(2.0, 4.0, far / near);
    return own_Blockers(mix(mean, near, parted), mix(mean, far, parted));
}

// The light past casters about `gap` away. Those beyond `limit` hide whether there are any.
vec3 own_penumbra(own_Lookup lookup, int taps, float radius, float gap, float limit) {
    mat2 texels_from_disc = own_texels_from_disc(lookup) * radius;
    vec4 sum = vec4(1e-6);
    vec2 way = vec2(1.0, 0.0);
    for (int i = 0; i < taps; ++i) {
        float along = sqrt((float(i) + 0.5) / float(taps)), slack = 0.25 * gap * along;
        vec2 offset = texels_from_disc * way * along;
        float found = own_gap(lookup, offset, slack, 0.0);
        vec3 light = vec3(found == 0.0);
#if OWN_GLASS
        if (own_gap(lookup, offset, slack, 1.0) > 0.0) light *= own_tint(lookup, offset);
#endif
        if (found < limit) sum += vec4(light, 1.0);
        way = own_golden_turn * way;
    }
    return sum.rgb / sum.w;
}

// Whether the point lies under a wall that hides all of the light that is above its own horizon.
bool own_is_walled_in(own_Lookup lookup, float radius) {
    own_Quad quad = own_adjacent(lookup, vec2(0.0), 0.0);
    vec2 growth = quad.gap.yz - quad.gap.x, slope = lookup.slope - growth;
    quad = own_adjacent(lookup, sign(growth), 0.0);
    return radius * length(slope) < quad.gap.x && own_behind_wall(lookup, quad, 0.0) < radius + 2.0;
}

vec3 own_softened(own_Source source, own_Lookup lookup) {
    // An area light's samples make the penumbra between them, and need only a little blur each.
    int searches = source.is_sample ? 12 : 48, taps = source.is_sample ? 24 : 128;
    float texel = 1.0 / (min(lookup.tile.scale.x, lookup.tile.scale.y) * OWN_SIZE);
    // For suns and lamps alike, the penumbra's radius is linear in the difference of depths.
    float radius_per_depth = source.size / abs(lookup.tile.scale.z);
    float widest = min(source.spread, radius_per_depth * max(lookup.at.z, 0.0));
    if (lookup.tile.is_cascade) widest = min(widest, OWN_KERNEL_SHARE * 0.5 * lookup.tile.size * texel);

    own_Blockers blockers = own_search(lookup, searches, widest, radius_per_depth, texel);
    vec2 gaps = vec2(blockers.near, blockers.far), radii = min(gaps * radius_per_depth, widest);
    // A penumbra of a texel or two is an edge like any other, and is filtered as one.
    vec2 wideness = smoothstep(1.0, 2.0, radii / texel);
    vec3 edge = own_blurred(lookup, 1.6 * radii.x / texel);
    vec3 light = wideness.x == 0.0 ? edge : vec3(1.0);
    int last = blockers.far > blockers.near && wideness.y > 0.0 ? 1 : 0;
    for (int layer = wideness.x == 0.0 ? 1 : 0; layer <= last; ++layer) {
        float limit = layer < last ? 2.0 * sqrt(gaps.x * gaps.y) : 2.0;
        vec3 soft = own_penumbra(lookup, taps, radii[layer], gaps[layer], limit);
        light = min(light, mix(edge, soft, wideness[layer]));
    }
    return own_is_walled_in(lookup, radii.x / texel) ? vec3(0.0) : light;
}
