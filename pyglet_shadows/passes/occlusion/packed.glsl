// A depth with an occlusion in its lowest byte, so that one fetch of one float gives both.
// These images are read with textureLod, which a software rasteriser does twice as fast as texelFetch.

const float PERIOD = 5.0;     // of the pattern of slices, in texels
const float STEEPEST = 16.0;  // depth over width; anything steeper is taken for an edge

float packed_with(float depth, float occlusion) {
    int low = int(clamp(occlusion, 0.0, 1.0) * 255.0 + 0.5);
    return intBitsToFloat(floatBitsToInt(max(depth, 0.01)) & ~0xff | low);
}

vec4 occlusions_in(vec4 texels) {
    return vec4(floatBitsToInt(texels) & 0xff) * (1.0 / 255.0);
}

// How far apart two depths on one surface may be. `width` is a texel's own there, and `change`
// what the surface's slope accounts for.
vec4 depth_tolerances(float depth, float width, vec4 change) {
    return 2.0 * (width + change) + depth * (1.0 / 8192.0);
}
