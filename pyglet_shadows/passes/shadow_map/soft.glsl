// Percentage-closer soft shadows (Fernando 2005). Every pixel uses the same spiral of taps, so
// there is no noise.

const mat2 own_golden_turn = mat2(-0.73736888, 0.67549029, -0.67549029, -0.73736888);

// From a step on the light's disc, in the plane's units, to texels.
mat2 own_texels_from_disc(own_Lookup lookup) {
    mat2 shape = mat2(1.0);
#if !OWN_SUNS
    vec2 aside = lookup.on_plane.xy;  // off the axis, a ball looks like an ellipse
    shape += outerProduct(aside, aside) / (1.0 + sqrt(1.0 + dot(aside, aside)));
#endif
    return mat2(lookup.tile.scale.x * OWN_SIZE, 0.0, 0.0, lookup.tile.scale.y * OWN_SIZE) * shape;
}

float own_nearest_depth(own_Lookup lookup, vec2 offset) {
    vec3 at = vec3(own_place(lookup, offset), lookup.tile.layer);
    float depth = textureLod(own_depths, at, 0.0).r;
#if OWN_GLASS
    depth = min(depth, textureLod(own_depths, at + vec3(0.0, 0.0, 1.0), 0.0).r);
#endif
    return depth;
}

vec3 own_softened(own_Source source, own_Lookup lookup) {
    // An area light's samples make the penumbra between them, and need only a little blur each.
    int searches = source.is_sample ? 12 : 48, taps = source.is_sample ? 16 : 128;
    mat2 texels_from_disc = own_texels_from_disc(lookup);
    float texel = 1.0 / (min(lookup.tile.scale.x, lookup.tile.scale.y) * OWN_SIZE);
    // For suns and lamps alike, the penumbra's radius is linear in the difference of depths.
    float radius_per_depth = source.size / abs(lookup.tile.scale.z);
    float widest = min(source.spread, radius_per_depth * max(lookup.at.z, 0.0));
    if (lookup.tile.is_cascade) widest = min(widest, OWN_KERNEL_SHARE * 0.5 * lookup.tile.size * texel);

    // Taps crowd the middle, where the casters of narrow penumbras are. One counts only if its
    // own penumbra comes near: a tall neighbour must not blur a contact.
    float gaps = 0.0, found = 0.0;
    vec2 way = vec2(1.0, 0.0);
    for (int i = 0; i < searches; ++i) {
        float along = float(i) / float(searches - 1);
        float range = (1.3 * widest + 2.0 * texel) * along * along;
        vec2 offset = texels_from_disc * way * range;
        float depth = own_nearest_depth(lookup, offset);
        float gap = own_reference(lookup, offset) - depth;
        float counts = gap > 0.0 ? clamp(3.0 - range / (gap * radius_per_depth + texel), 0.0, 1.0) : 0.0;
        gaps += counts * (lookup.at.z + dot(lookup.slope, offset) - depth);
        found += counts;
        way = own_golden_turn * way;
    }
    if (found == 0.0) return vec3(1.0);

    float gap = max(gaps / found, 0.0);
    float radius = max(min(gap * radius_per_depth, widest), texel);
    vec3 sum = vec3(0.0);
    for (int i = 0; i < taps; ++i) {
        float along = sqrt((float(i) + 0.5) / float(taps));
        sum += own_tap(lookup, texels_from_disc * way * (radius * along), 0.25 * gap * along);
        way = own_golden_turn * way;
    }
    return sum / float(taps);
}
