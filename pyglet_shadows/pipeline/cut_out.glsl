// The holes of a material with an alpha cutoff, at any distance.
//
// From near by the image itself is tested. From afar, its mipmaps hold the share that passes
// (objects/mipmaps.py), and a surface is kept with that chance (after Wyman and McGuire 2017).
// The chance goes with the place on the texture, so it moves with the surface.

uniform float material_cutoff;

// What multiplies the texture's alpha.
float alpha_factor() {
    float factor = TRANSPARENCY == 0 ? instance_color.a : 1.0;
#if VERTEX_COLORS != 0 && VARYING_ALPHA != 0
    factor *= mesh_color.a;
#endif
    return factor;
}

struct Cover {
    float share;  // of the pixel
    uint noise;   // evenly spread, and steady on the surface
};

#if COLOR_MAP != 0 && VARYING_ALPHA != 0

const float FEWEST_CELLS = 32.0;  // a side, or cards a pixel wide would all vanish together

// Four places in a pixel, on a rotated grid.
vec2 tap_offset(int tap) {
    vec2 corner = vec2(tap & 1, tap >> 1) - 0.5;
    return 0.5 * corner + 0.25 * vec2(-corner.y, corner.x);
}

Cover cover(bool is_multisampled) {
    vec2 at = color_map_coordinates(), size = vec2(textureSize(color_map, 0));
    mat2 steps = mat2(dFdx(at), dFdy(at));
    // By the pixel's area: by its long side, a slanted card would blur into noise.
    float level = 0.5 * log2(max(abs(determinant(steps)) * size.x * size.y, 1.0));
    float factor = alpha_factor();
    bool is_far = MIPMAPPED != 0 && level > 0.75 && factor > 0.999;

    vec2 cells = max(size * exp2(-floor(level)), min(size, FEWEST_CELLS));
    uvec2 cell = uvec2(ivec2(floor(at * cells)));
    uint noise = cell.x * 3242174889u + cell.y * 2447445414u;  // Roberts's R2 sequence

    float read = is_far ? max(level - 0.5, 1.0) : 0.0;
    mat2 spread = is_far ? mat2(1.0 / size.x, 0.0, 0.0, 1.0 / size.y) * exp2(read + 2.0) : steps;
    // On a slanted card a pixel may be small in area and still span many texels one way.
    vec2 spanned = (abs(steps[0]) + abs(steps[1])) * size;
    bool is_filtered = is_far || (SMOOTH_TEXELS != 0 && level <= 0.75 && max(spanned.x, spanned.y) < 2.0);

    // The centre settles most pixels. The rest take four more taps: near by, to smooth an edge;
    // from afar, to see whether this is a plain edge between leaf and sky, which chance would fray.
    // It is all one loop, since a software rasteriser skips no branch.
    float alpha = 0.0;
    vec4 taps = vec4(0.0);
    int tap = -1;
    do {
        float found = textureLod(color_map, tap < 0 ? at : at + spread * tap_offset(tap), read).a;
        bool is_settled = is_far == is_multisampled || (is_filtered && (found == 0.0 || found == 1.0));
        alpha = tap < 0 ? found : alpha;
        taps = tap < 0 ? vec4(found) : vec4(taps.yzw, found);
        tap = tap < 0 && is_settled ? 4 : tap + 1;
    } while (tap < 4);
    float share = dot(step(material_cutoff, taps * factor), vec4(0.25));
    if (is_far) {
        vec2 most = max(taps.xy, taps.zw), least = min(taps.xy, taps.zw);
        float contrast = max(most.x, most.y) - min(least.x, least.y);
        share = mix(alpha, step(0.5, alpha), smoothstep(0.7, 0.9, contrast));
    }
    return Cover(share, noise);
}

#else

Cover cover(bool is_multisampled) {
    float margin = alpha_factor() - material_cutoff, ramp = fwidth(margin);
    float share = is_multisampled && ramp > 1e-6 ? margin / ramp + 0.5 : step(0.0, margin);
    return Cover(clamp(share, 0.0, 1.0), 1u << 31);
}

#endif

// Which of `count` samples the surface covers, as bits. They start at a random one: with the fixed
// patterns of alpha to coverage, ten sparse cards in a row would hide no more than one.
int covered_samples(int count) {
    Cover found = cover(count > 1);
    float dither = (float(found.noise >> 22) + 0.5) / 1024.0;
    int covered = int(found.share * float(count) + dither);
    uint run = covered == 0 ? 0u : ~0u >> (32 - covered);
    int start = int(((found.noise ^ (found.noise >> 15)) * 2654435769u) >> 24) % count;
    return int((run << start | (run >> 1) >> (count - 1 - start)) & (~0u >> (32 - count)));
}
