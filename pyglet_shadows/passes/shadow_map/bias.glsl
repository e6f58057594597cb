// Which texels of a map block a receiver. Each is held against the receiver's plane at that very
// texel, so the margins need not grow with the light's slant.

// Four texels: bottom left, bottom right, top left and top right.
struct own_Quad {
    vec4 x, y;   // from the lookup to their centres, in texels
    vec4 ahead;  // how far what they hold is before the receiver's point, as a depth
    vec4 gap;    // and before its plane
};

// Answers of own_behind_wall that are no distances. Of several answers, the least holds.
const float own_other_caster = 1e7, own_before_wall = 1e8, own_no_wall = 1e9;

float own_sum(vec2 parts) {
    return abs(parts.x) + abs(parts.y);
}

float own_least(vec4 values) {
    vec2 halves = min(values.xy, values.zw);
    return min(halves.x, halves.y);
}

// The place at `offset` from the lookup, kept `border` texels inside the map's own piece.
vec2 own_within(own_Lookup lookup, vec2 offset, float border) {
    vec2 middle = lookup.tile.middle * OWN_SIZE;
    float room = lookup.tile.extent * OWN_SIZE + OWN_MARGIN - border;
    return clamp(lookup.center + offset, middle - room, middle + room);
}

// The centre of the texel at `offset` from the lookup.
vec2 own_texel(own_Lookup lookup, vec2 offset) {
    return floor(own_within(lookup, offset, 0.5)) + 0.5;
}

// A place in the map's own layer, or in one `past` it.
vec3 own_in_atlas(own_Lookup lookup, vec2 texel, float past) {
    return vec3(texel / OWN_SIZE, lookup.tile.layer + past * OWN_PANE_LAYER);
}

// How far what a texel holds is before the point.
float own_ahead(own_Lookup lookup, vec2 texel, float past) {
    return min(lookup.at.z, 1.0) - textureLod(own_depths, own_in_atlas(lookup, texel, past), 0.0).r;
}

own_Quad own_quad(own_Lookup lookup, vec4 x, vec4 y, vec4 ahead) {
    x -= lookup.center.x;
    y -= lookup.center.y;
    return own_Quad(x, y, ahead, ahead + lookup.slope.x * x + lookup.slope.y * y);
}

// The texels half a texel beyond the ends of two diagonals, `rising` and `falling`, that cross at
// `center`. If those are 0, they are the four nearest.
own_Quad own_spread(own_Lookup lookup, vec2 center, vec2 rising, vec2 falling, float past) {
    rising += 0.5;
    falling += vec2(0.5, -0.5);
    mat4x2 corners = mat4x2(-rising, falling, -falling, rising);
    vec4 x, y, ahead;
    for (int i = 0; i < 4; ++i) {
        vec2 texel = own_texel(lookup, center + corners[i]);
        x[i] = texel.x;
        y[i] = texel.y;
        ahead[i] = own_ahead(lookup, texel, past);
    }
    return own_quad(lookup, x, y, ahead);
}

// The four texels nearest to `center`.
own_Quad own_adjacent(own_Lookup lookup, vec2 center, float past) {
#ifdef TEXTURE_GATHER
    vec2 corner = floor(own_within(lookup, center, 1.0) + 0.5);
    vec4 ahead = min(lookup.at.z, 1.0) - textureGather(own_depths, own_in_atlas(lookup, corner, past)).wzxy;
    return own_quad(lookup, corner.x + vec4(-0.5, 0.5, -0.5, 0.5), corner.y + vec4(-0.5, -0.5, 0.5, 0.5), ahead);
#else
    return own_spread(lookup, center, vec2(0.0), vec2(0.0), past);
#endif
}

// Whether none is before the receiver's plane by more than rounding can make it.
bool own_is_clear(own_Lookup lookup, own_Quad quad) {
    float rounding = own_bias * (0.02 * (own_sum(lookup.slope) + lookup.texel) + 2.0 * OWN_QUANTUM);
    return all(lessThanEqual(quad.gap, vec4(rounding)));
}

// The least depth by which a caster lies before its shadow, under a filter that reads `reach`
// texels away. It hides the receiver's curvature, and the far side of a lit crease.
float own_margin(own_Lookup lookup, float reach) {
    return own_bias * ((0.5 + 0.4 * reach) * lookup.texel + 2.0 * OWN_QUANTUM);
}

// 1 for each texel that lets the light by. The plane alone would dip behind whatever lies past a
// lit crease, so a blocker must be before the point too.
vec4 own_open(own_Lookup lookup, vec4 ahead, vec4 gap, float margin) {
    return max(step(ahead, vec4(margin)), step(gap, vec4(margin + own_bias * 0.1 * own_sum(lookup.slope))));
}

// A filter reaches round the foot of a wall, however thick it is. So where adjacent texels show a
// wall, its plane is followed to the point instead. Returns how many texels behind the foot the
// point is, less those that `margin` hides.
float own_behind_wall(own_Lookup lookup, own_Quad quad, float margin) {
    vec2 growth = quad.gap.yz - quad.gap.x, slope = lookup.slope - growth;
    float steepness = own_sum(growth), twist = quad.gap.w - quad.gap.z - growth.x;
    float nearest = own_least(quad.gap), incline = own_sum(lookup.slope);
    float here = quad.gap.x - dot(growth, vec2(quad.x.x, quad.y.x));
    // In the pixels along the crease the point may be on either side, but what shows is on the eye's.
    // An eye that looks along the wall counts as behind it.
    bool is_eye_behind = lookup.sight.z - 1e-3 * abs(lookup.sight.z) < dot(lookup.sight.xy, slope);
    float doubt = 0.05 * (steepness + incline) + 2.0 * OWN_QUANTUM;
#if OWN_MULTISAMPLED
    doubt += 0.5 * own_sum(growth * lookup.footprint);
#endif
    float pushed_back = OWN_POLYGON_FACTOR * max(abs(slope.x), abs(slope.y)) + 2.0 * OWN_QUANTUM;
    // All of these must be over 0. The texels lie before the receiver, in a plane that crosses it.
    vec3 is_wall = vec3(nearest, 0.02 * steepness + 4.0 * OWN_QUANTUM - abs(twist),
                        steepness - 0.25 * (incline + lookup.texel) - 8.0 * OWN_QUANTUM);
    // Nearly edge-on to the light, its foot could not be told from its other edges.
    float is_seen = 14.0 * lookup.texel * lookup.texel + 0.5 * incline * incline - own_sum(slope) * lookup.texel;
    // A point that is farther from the foot than the texels may be past the wall's top.
    float is_between = nearest + 0.1 * steepness - here;
    float behind = here + pushed_back + (is_eye_behind ? doubt : -doubt) - max(own_bias - 1.0, 0.0) * lookup.texel;
    // What the eye sees behind a wall that faces it, it sees past the wall's end.
    float answer = behind <= 0.0 ? own_before_wall : is_eye_behind ? (here - margin) / steepness : own_no_wall;
    answer = is_between > 0.0 ? answer : own_no_wall;
    return all(greaterThan(vec4(is_wall, is_seen), vec4(0.0))) ? answer : nearest > margin ? own_other_caster : own_no_wall;
}
