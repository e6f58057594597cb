// Ordered dithering.

// Evenly spread over 0..1 in each block of 4x4 pixels (Bayer 1973).
float bayer() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    int mixed = cell.x ^ cell.y;
    int rank = (mixed & 1) * 8 + (cell.y & 1) * 4 + (mixed & 2) + ((cell.y & 2) >> 1);
    return (float(rank) + 0.5) / 16.0;
}

// In fog, eight bits would show as bands. Under half a step leaves a colour that they hold as it is.
vec3 dithered(vec3 srgb) {
#ifdef DITHERS
    srgb += (bayer() - 0.5) * (0.85 / 255.0);
#endif
    return srgb;
}
