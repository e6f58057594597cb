// A depth with an occlusion in its lowest byte, so that one fetch of one float gives both.

const float NO_SURFACE = 1e30;

float packed_with(float depth, float occlusion) {
    uint low = uint(clamp(occlusion, 0.0, 1.0) * 255.0 + 0.5);
    return uintBitsToFloat(floatBitsToUint(max(depth, 0.01)) & 0xffffff00u | low);
}

vec4 occlusions_in(vec4 texels) {
    return vec4(ivec4(floatBitsToUint(texels) & 0xffu)) / 255.0;
}

// How far the depth of a texel may lie from that of its neighbour on one surface. `width` is a
// texel's own there, and `slope` the change of depth across it.
float depth_tolerance(float depth, float width, float slope) {
    return 2.0 * width + 2.0 * slope + depth / 8192.0;
}
