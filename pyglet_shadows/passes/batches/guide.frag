#include "guide.glsl"

out vec4 fragment;

void main() {
    Facet facet = facet_at(pixel_of(ivec2(gl_FragCoord.xy)), 0);
    bool is_known = facet.at.z > 0.0 && doubt_of(facet) < 1.0;
    fragment = vec4(is_known ? normal_of(facet) : vec3(0.0), facet.at.z);
}
