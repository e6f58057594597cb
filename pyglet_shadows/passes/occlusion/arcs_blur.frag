// The mean along one axis, over the texels that lie on this one's surface.

#include "packed.glsl"

uniform sampler2D arcs;
uniform vec2 stride;  // one texel along the axis
uniform float growth;
uniform float gain;

in vec2 uv;
out float result;

// A triangle twice as wide as the pattern of slices, which cancels it even on a gradient.
const vec4 DISTANCES = vec4(1.0, 2.0, 3.0, 4.0);
const vec4 WEIGHTS = 1.0 - DISTANCES / PERIOD;

vec4 texels_towards(vec2 way) {
    vec4 texels;
    for (int i = 0; i < 4; ++i) texels[i] = textureLod(arcs, uv + DISTANCES[i] * way, 0.0).r;
    return texels;
}

void main() {
    vec4 before = texels_towards(-stride), after = texels_towards(stride);
    float here = textureLod(arcs, uv, 0.0).r, width = 1.0 + growth * here;
    bool is_after = abs(after.y - 2.0 * after.x + here) < abs(before.y - 2.0 * before.x + here);
    float slope = min(abs((is_after ? after.x : before.x) - here), STEEPEST * width);
    // Loose enough to go round a corner or a ball's rim. A sharp change there would show the texels as stairs.
    vec4 tolerances = depth_tolerances(here, width, (slope + 0.5 * width) * DISTANCES + width);
    vec4 first = WEIGHTS * step(abs(before - here), tolerances);
    vec4 second = WEIGHTS * step(abs(after - here), tolerances);

    // Texels that are a period apart have one slice. At an edge, either stands in for the other.
    vec4 pairs = first + second.wzyx;
    vec4 means = (first * occlusions_in(before) + (second * occlusions_in(after)).wzyx) / max(pairs, 1e-3);
    float sum = occlusions_in(vec4(here)).x + dot(means, vec4(1.0));
    result = packed_with(here, gain * sum / (1.0 + dot(sign(pairs), vec4(1.0))));
}
