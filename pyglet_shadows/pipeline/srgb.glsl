// The sRGB curve.

// A quartic in the fourth root stays within 0.02/255 of the power law. Square roots are single
// instructions, where a software rasteriser spends a tenth of the frame on pow().
vec3 srgb_from_linear(vec3 linear) {
    vec3 c = clamp(linear, 0.0, 1.0);
    vec3 root = sqrt(sqrt(c));
    vec3 curve = -0.065081 + root * (0.199954 + root * (1.11209 + root * (-0.323432 + root * 0.076492)));
    return mix(curve, 12.92 * c, lessThan(c, vec3(0.0031308)));
}

vec3 linear_from_srgb(vec3 srgb) {
    vec3 curve = pow((max(srgb, 0.0) + 0.055) / 1.055, vec3(2.4));
    return mix(curve, srgb / 12.92, lessThan(srgb, vec3(0.04045)));
}
