// The mean of the nine texels round this one, as far as they lie on its surface.

#include "packed.glsl"

uniform sampler2D arcs;
uniform float growth;

out float result;

float texel_at(int x, int y) {
    ivec2 at = ivec2(gl_FragCoord.xy) + ivec2(x, y);
    return texelFetch(arcs, clamp(at, ivec2(0), textureSize(arcs, 0) - 1), 0).r;
}

void main() {
    float here = texel_at(0, 0);
    vec4 sides = vec4(texel_at(-1, 0), texel_at(0, -1), texel_at(1, 0), texel_at(0, 1));
    vec4 corners = vec4(texel_at(-1, -1), texel_at(1, -1), texel_at(1, 1), texel_at(-1, 1));

    float width = 1.0 + growth * here;
    vec2 slopes = min(abs(sides.xy - here), abs(sides.zw - here));
    float tolerance = depth_tolerance(here, width, min(slopes.x + slopes.y, 16.0 * width));
    vec4 side_weights = step(abs(sides - here), vec4(tolerance));
    vec4 corner_weights = step(abs(corners - here), vec4(tolerance));

    float sum = occlusions_in(vec4(here)).x + dot(side_weights, occlusions_in(sides))
              + dot(corner_weights, occlusions_in(corners));
    result = packed_with(here, 2.0 * sum / (1.0 + dot(side_weights + corner_weights, vec4(1.0))));
}
