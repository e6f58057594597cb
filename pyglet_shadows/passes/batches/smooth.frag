// One step of an a-trous filter (Dammertz et al. 2010) over the guide's normals. It stops at
// creases and silhouettes. The normals stay unnormalised: a short one tells of a round surface.

#include "guide.glsl"

uniform sampler2D facet_sizes;  // as measure.frag has them
uniform int stride;

layout(location = 0) out vec4 fragment;
layout(location = 1) out vec4 sizes;

// How surely a texel lies on the same smooth surface as the centre.
float weight_of(ivec2 texel, vec3 here, vec3 normal, out vec3 other, out vec2 size) {
    ivec2 inside = clamp(texel, ivec2(0), last_texel);
    vec4 there = texelFetch(guide, inside, 0);
    other = there.xyz;
    size = texelFetch(facet_sizes, inside, 0).xy;
    // On a smooth surface, a chord is square to the mean of the normals at its ends.
    vec3 chord = position_of(vec3(pixel_of(inside), max(there.w, DEPTH_NOISE))) - here;
    float tilt = abs(dot(chord, normal + other)) * inversesqrt(max(dot(chord, chord), 1e-36));
    return likeness(normal, other) * (1.0 - smoothstep(0.4, 0.7, tilt));
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    vec4 center = texelFetch(guide, texel, 0);
    vec3 here = position_of(vec3(pixel_of(texel), max(center.w, DEPTH_NOISE)));
    vec3 normal = center.xyz * inversesqrt(max(dot(center.xyz, center.xyz), 1e-6));
    vec4 sum = vec4(0.0);
    vec2 size = texelFetch(facet_sizes, texel, 0).xy;
    for (int i = 0; i < 4; ++i) {
        ivec2 way = (i == 0 ? ivec2(1, 0) : ivec2(i - 2, 1)) * stride;
        vec3 ahead, behind;
        vec2 size_ahead, size_behind;
        // Opposite taps count alike, or normals would lean away from every silhouette.
        float weight = min(weight_of(texel + way, here, normal, ahead, size_ahead),
                           weight_of(texel - way, here, normal, behind, size_behind));
        weight *= (i & 1) == 0 ? 0.7 : 0.49;
        sum += vec4(ahead + behind, 2.0) * weight;
        size += (size_ahead + size_behind) * weight;
    }
    size /= sum.w + 1.0;
    // Reaching much past a facet would flatten the surface's own hills.
    sum *= smoothstep(0.5, 1.5, (LARGEST_FACET * size.x + 1.5) / float(stride));
    fragment = vec4((sum.xyz + center.xyz) / (sum.w + 1.0), stride == 1 ? LARGEST_FACET * size.y : center.w);
    sizes = vec4(size, 0.0, 0.0);
}
