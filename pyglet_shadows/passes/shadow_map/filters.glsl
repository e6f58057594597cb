// Percentage-closer filtering: the answers are averaged, never the depths.

#include "bias.glsl"

const bool own_is_narrow = OWN_HARD != 0 || OWN_BILINEAR != 0;
const bool own_is_wide = OWN_PCF3 != 0 || OWN_PCF5 != 0;
// Whether the first look spans the pixel. With one sample, it takes the four nearest texels.
const bool own_spans_pixel = OWN_MULTISAMPLED != 0 && !own_is_narrow;
const int own_quads = OWN_PCF5 != 0 ? 3 : 2;  // along each side of the kernel

vec2 own_tent(vec2 offsets) {
    return max(1.0 - abs(offsets), 0.0);
}

// The kernel's weights along one axis, for texels at these offsets.
vec2 own_weights(vec2 offsets) {
#if OWN_HARD
    return step(abs(offsets), vec2(0.5));
#elif OWN_BILINEAR
    return own_tent(offsets);
#elif OWN_PCF3
    return max(2.0 - abs(offsets), 0.0);
#elif OWN_PCF5  // 1 4 6 4 1, interpolated
    vec2 away = abs(offsets);
    return max(max(min(6.0 - 2.0 * away, 7.0 - 3.0 * away), 3.0 - away), 0.0);
#else  // of the kernels tried on 4x4 texels, this one finds a straight edge best
    return max(4.0 - offsets * offsets, 0.0);
#endif
}

vec4 own_open(own_Lookup lookup, own_Quad quad, float margin) {
    return own_open(lookup, quad.ahead, quad.gap, margin);
}

float own_weighed(vec4 values, vec2 across, vec2 up) {
    return dot(values.xz * across.x + values.yw * across.y, up);
}

// The bilinear share of light, in the map's own layer or one `past` it.
float own_tap(own_Lookup lookup, vec2 offset, float margin, float past) {
    own_Quad quad = own_adjacent(lookup, offset, past);
    vec2 f = clamp(offset - vec2(quad.x.x, quad.y.x), 0.0, 1.0);
    return own_weighed(own_open(lookup, quad, margin), vec2(1.0 - f.x, f.x), vec2(1.0 - f.y, f.y));
}

#if OWN_GLASS
// What glass lets through, if the point is behind it. An opaque receiver lies behind all the
// panes in the product. A pane must not tint itself, so it takes the nearest pane's tint.
vec3 own_tint(own_Lookup lookup, vec2 offset) {
    vec2 at = own_confined(lookup.tile, (lookup.center + offset) / OWN_SIZE);
    float layer = lookup.tile.layer + (lookup.kind == ON_OPAQUE ? 0.0 : OWN_PANE_LAYER);
    vec3 root = textureLod(own_tints, vec3(at, layer), 0.0).rgb;
    return root * root;
}
#endif

// What the kernel and the pixel's corners show. Light goes from -0.5 to 0.5.
struct own_Survey {
    float corners;
    float nearest;   // interpolated between the four nearest texels
    vec2 kernel;     // the weighted light, and the weights
    vec2 gradient;   // towards the light, of no set length
    vec2 extremes;   // of the kernel's quarters: the most light, and the most dark
    float split;     // how many of them have both
    bool is_settled;  // by `corners` alone
};

// Half the diagonals of a pixel's outer samples, turned so that each keeps to its own quadrants.
mat2 own_diagonals(own_Lookup lookup) {
    mat2 square = lookup.footprint * transpose(lookup.footprint) + mat2(abs(determinant(lookup.footprint)));
    float inverse = inversesqrt(square[0].x + square[1].y + 1e-12);
    mat2 root = square * (inverse * min(0.35, 16.0 * inverse));  // at the horizon a pixel has no end
    return mat2(root[0] + root[1], root[0] - root[1]);
}

// A first look, at the pixel's corners, settles most pixels. The rest take a second, for a wall
// beyond the darkest corner, and then the kernel. It is all one loop, since a software rasteriser
// skips no branch.
own_Survey own_survey(own_Lookup lookup, mat2 diagonals) {
    const int first_look = own_spans_pixel ? -2 : -1, quads = own_quads * own_quads;
    float reach = max(float(own_quads), max(own_sum(diagonals[0]), own_sum(diagonals[1])));
    float margin = own_margin(lookup, own_is_narrow ? 0.0 : reach);
    own_Survey survey = own_Survey(0.0, 0.0, vec2(0.0, 1e-9), vec2(0.0), vec2(0.0), 0.0, false);
    float wall = own_no_wall;
    int i = first_look;
    do {
        bool is_first = i == first_look;
        vec2 center = vec2(2 * (OWN_PCF5 != 0 ? ivec2(abs(i) % 3, abs(i) / 3) : ivec2(i & 1, i >> 1)) - (own_quads - 1));
        if (i < 0) center = own_spans_pixel ? -survey.gradient : vec2(0.0);
        mat2 spread = is_first ? diagonals : mat2(0.0);
        own_Quad quad = own_spans_pixel || OWN_SOFT != 0 ? own_spread(lookup, center, spread[0], spread[1], 0.0)
                                                         : own_adjacent(lookup, center, 0.0);
        vec4 open = own_open(lookup, quad, margin) - 0.5;
        float mean = dot(open, vec4(0.25));
        vec2 deeper = quad.gap.wy - quad.gap.xz;
        bool is_rising = abs(deeper.x) > abs(deeper.y);
        vec2 corner = is_rising ? diagonals[0] + 1.0 : diagonals[1] + vec2(1.0, -1.0);
        vec2 lightest = (is_rising ? deeper.x : deeper.y) > 0.0 ? -corner : corner;
        float behind = own_behind_wall(lookup, quad, margin);
        bool is_alike = any(bvec2(mean == -0.5, own_is_clear(lookup, quad)));

        vec4 counted = i < 0 ? vec4(0.0) : open;
        vec2 across = own_weights(quad.x.xy), up = own_weights(quad.y.xz);
        float light = own_weighed(counted, across, up);
        survey.kernel += vec2(light, i < 0 ? 0.0 : (across.x + across.y) * (up.x + up.y));
        survey.nearest += own_weighed(counted, own_tent(quad.x.xy), own_tent(quad.y.xz));
        survey.extremes = max(survey.extremes, i < 0 ? vec2(0.0) : vec2(mean, -mean));
        survey.split += i < 0 ? 0.0 : float(abs(mean) < 0.5);
        survey.gradient += is_first && own_spans_pixel ? lightest : 8.0 * light * center;
        survey.corners = is_first ? mean : survey.corners;
        survey.is_settled = all(bvec3(is_first, !own_is_wide, is_alike));
        wall = is_first ? wall : min(wall, behind);
    } while (++i < quads && !survey.is_settled);
    // Farther from its foot, a wall must show over the point itself: it may have ended.
    bool is_behind = wall < (survey.nearest < -0.499 ? reach + 1.0 : 1.1);
    bool is_before = all(bvec2(wall == own_before_wall, survey.corners > -0.5));
    survey.corners = is_behind ? -0.5 : is_before ? 0.5 : survey.corners;
    survey.is_settled = any(bvec3(survey.is_settled, is_behind, is_before));
    return survey;
}

// The "crisp" filter: an edge where the kernel finds it, as wide as a pixel or `blur` texels.
float own_pixel_wide(own_Lookup lookup, own_Survey survey, float blur) {
    const float kernel_width = 2.7;  // in texels, from dark to lit
    float mean = survey.kernel.x / survey.kernel.y;
    vec2 way = survey.gradient + 1e-5, pixel = way * lookup.footprint;
    float unit = dot(way, way), squared_width = dot(pixel, pixel);  // over `unit`, in texels
    // An edge must end before the first look's texels all agree.
    if (!own_spans_pixel) squared_width = min(squared_width, 2.0 * unit);
    float gain = kernel_width * sqrt(unit / (squared_width + unit * (blur * blur + 1e-12)));
    // The kernel says on which side the centre is. The corners add what it cannot reach.
    float outer = own_spans_pixel ? max(1.0 - gain, 0.0) * survey.corners : 0.0;
    // An edge leaves one quarter of the kernel all dark and one all lit. Anything finer, a wire or
    // a net, must keep its share of the light.
    float fine = own_spans_pixel ? min(gain, 1.0) * survey.nearest + outer : survey.nearest;
    // In a speckle only the corners are a fair sample, since they have settled the other pixels.
#ifdef OWN_CUT_OUTS
    bool is_speckle = survey.split > 2.5;  // a looser test, which blunts some corners but keeps far leaves
#else
    bool is_speckle = max(survey.extremes.x, survey.extremes.y) < 0.5;
#endif
    if (own_spans_pixel) fine = mix(fine, survey.corners, is_speckle ? clamp(1.7 - gain / 6.0, 0.0, 1.0) : 0.0);
    vec2 limits = mix(vec2(fine), vec2(-0.5, 0.5), equal(survey.extremes, vec2(0.5)));
    float sureness = 4.0 * mean * mean;
    return clamp(gain * mean + outer * sureness * sureness, limits.x, limits.y);
}

// The share of light that passes the opaque casters.
float own_unblocked(own_Lookup lookup, float blur) {
    mat2 diagonals = own_is_narrow ? mat2(0.0) : min(0.4 * blur, 1.0) * mat2(1.0, 1.0, 1.0, -1.0);
    if (own_spans_pixel) diagonals += own_diagonals(lookup);
    own_Survey survey = own_survey(lookup, diagonals);
#if OWN_CRISP
    float light = own_pixel_wide(lookup, survey, blur);
#else
    float light = survey.kernel.x / survey.kernel.y;
#endif
    return 0.5 + (survey.is_settled ? survey.corners : light);
}

vec3 own_blurred(own_Lookup lookup, float blur) {
    vec3 light = vec3(own_unblocked(lookup, blur));
#if OWN_GLASS
    vec3 tints = vec3(0.0);
    float apart = own_is_narrow ? 0.0 : 0.25 * float(own_quads);
    for (int i = 0; i < 4; ++i) {
        vec2 offset = apart * vec2(2 * (i & 1) - 1, (i & 2) - 1);
        tints += mix(own_tint(lookup, offset), vec3(1.0), own_tap(lookup, offset, own_margin(lookup, 2.0), 1.0));
    }
    light *= tints / 4.0;
#endif
    return light;
}

vec3 own_filtered(own_Lookup lookup) {
    return own_blurred(lookup, 0.0);
}

vec3 own_in_air(own_Lookup lookup) {
    float margin = own_margin(lookup, 0.0);
    vec3 light = vec3(own_tap(lookup, vec2(0.0), margin, 0.0));
#if OWN_GLASS
    light *= mix(own_tint(lookup, vec2(0.0)), vec3(1.0), own_tap(lookup, vec2(0.0), margin, 1.0));
#endif
    return light;
}

// The plain test, at the nearest texel.
bool own_is_unblocked(own_Lookup lookup) {
    own_Quad quad = own_spread(lookup, vec2(0.0), vec2(-0.5), vec2(0.0), 0.0);
    return own_open(lookup, quad, own_margin(lookup, 0.0)).x > 0.0;
}
