// Ambient occlusion at a pixel, from those of the four texels round it that show its surface.

#include "packed.glsl"

uniform sampler2D own_image;
uniform vec4 own_near_plane;
uniform float own_growth;
uniform vec2 own_texels_per_pixel;
uniform float own_strength;

float own_occlusion(Point point) {
    if (point.kind != ON_OPAQUE) return 1.0;
    vec2 at = max((gl_FragCoord.xy - screen_rect.xy) * own_texels_per_pixel - 0.5, 0.0);
    ivec2 low = ivec2(at), high = min(low + 1, textureSize(own_image, 0) - 1);
    vec4 texels = vec4(
        texelFetch(own_image, low, 0).r, texelFetch(own_image, ivec2(high.x, low.y), 0).r,
        texelFetch(own_image, ivec2(low.x, high.y), 0).r, texelFetch(own_image, high, 0).r);

    float depth = dot(own_near_plane, vec4(point.position, 1.0)), width = 1.0 + own_growth * depth;
    float facing = abs(dot(point.face_normal, direction_to_eye(point.position)));
    float tolerance = depth_tolerance(depth, width, width / max(facing, 0.06));
    vec2 share = clamp(at - vec2(low), 0.01, 0.99);
    vec4 weights = vec4(1.0 - share.x, share.x, 1.0 - share.x, share.x) * vec4(1.0 - share.yy, share.yy);
    weights *= step(abs(texels - depth), vec4(tolerance));
    float hidden = dot(weights, occlusions_in(texels)) / max(dot(weights, vec4(1.0)), 1e-6);
    return max(1.0 - own_strength * hidden, 0.0);
}
