// How large the facets around a texel of the guide are: in texels, and in the world if they are
// those of a round surface.

#include "guide.glsl"

out vec4 fragment;

const float SAME = 0.9999;  // the cosine between two normals of one facet

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 center = texelFetch(guide, texel, 0);
    vec3 here = vec3(pixel_of(texel), max(center.w, DEPTH_NOISE));
    // A greater one is a silhouette.
    float step_across_crease = 3.0 * float(guide_spacing) * pixel_measures_at(center.w).y;
    vec2 size = vec2(0.0);
    vec2 turns = vec2(0.0);  // the largest two, at edges to other facets of the same surface
    float parallels = 0.0, creases = 0.0;  // among the other faces around: signs of a world of boxes
    for (int i = 0; i < 4; ++i) {
        ivec2 way = i == 0 ? ivec2(1, 0) : ivec2(i - 2, 1);
        // From edge to edge along one line, in steps that grow.
        vec2 across = vec2(0.0), is_inside = vec2(1.0);
        vec3 ends[2] = vec3[](here, here);
        for (int reach = 1; reach <= 9; reach *= 3) {
            for (int side = 0; side < 2; ++side) {
                ivec2 other = clamp(texel + way * reach * (2 * side - 1), ivec2(0), last_texel);
                vec4 there = texelFetch(guide, other, 0);
                float turn = is_inside[side] * likeness(center.xyz, there.xyz) * distance(center.xyz, there.xyz);
                turns = vec2(max(turns.x, turn), max(turns.y, min(turns.x, turn)));
                float cosine = dot(center.xyz, there.xyz);
                parallels += (1.0 - is_inside[side]) * step(SAME, cosine);
                creases += float(reach == 1 && cosine < 0.5 && abs(there.w - center.w) < step_across_crease);
                is_inside[side] *= step(SAME, cosine);
                across[side] = max(across[side], is_inside[side] * float(reach));
                ends[side] = is_inside[side] > 0.0 ? vec3(pixel_of(other), there.w) : ends[side];
            }
        }
        size = max(size, vec2(across[0] + across[1], distance(position_of(ends[0]), position_of(ends[1]))));
    }
    float texel_width = pixel_measures_at(center.w).x * float(guide_spacing);
    float length_in_texels = size.y / texel_width + 1.0;
    float roundness = smoothstep(0.0, 0.1, turns.y) * clamp(1.0 - parallels - 0.5 * creases, 0.0, 1.0);
    fragment = vec4(size.x, length_in_texels * roundness, 0.0, 0.0) / LARGEST_FACET;
}
