// A small picture of the surfaces: a normal in xyz, and a nearness in w. Once it is
// smoothed, w is the length of a round surface's facets, in texels.

#include "facets.glsl"

uniform sampler2D guide;
uniform ivec2 last_texel;
uniform int guide_spacing;  // in pixels

const float LARGEST_FACET = 32.0;  // in texels: what a size of 1 stands for

// The cosines of the angles up to which facets make one round surface, and from which on none.
const float ROUND = 0.88, CREASE = 0.72;

ivec2 pixel_of(ivec2 texel) {
    return min(texel * guide_spacing + guide_spacing / 2, last_pixel);
}

float likeness(vec3 normal, vec3 other) {
    return smoothstep(CREASE, ROUND, dot(normal, other) * inversesqrt(max(dot(other, other), 1e-6)));
}
