// Ambient occlusion at a pixel, from those of the four texels round it that show its surface.

#include "packed.glsl"

uniform sampler2D own_image;
uniform vec4 own_near_plane;
uniform float own_growth;
uniform vec2 own_texel;
uniform vec2 own_texels_per_pixel;
uniform float own_strength;

float own_occlusion(Point point) {
    if (point.kind != ON_OPAQUE) return 1.0;
    vec2 at = (gl_FragCoord.xy - screen_rect.xy) * own_texels_per_pixel - 0.5;
    vec2 low = (floor(at) + 0.5) * own_texel, high = low + own_texel;
    vec4 texels = vec4(
        textureLod(own_image, low, 0.0).r, textureLod(own_image, vec2(high.x, low.y), 0.0).r,
        textureLod(own_image, vec2(low.x, high.y), 0.0).r, textureLod(own_image, high, 0.0).r);

    float depth = dot(own_near_plane, vec4(point.position, 1.0)), width = 1.0 + own_growth * depth;
    float facing = abs(dot(point.face_normal, direction_to_eye(point.position)));
    vec4 tolerances = depth_tolerances(depth, width, vec4(width / max(facing, 1.0 / STEEPEST)));
    vec2 share = clamp(fract(at), 0.01, 0.99);
    vec4 weights = vec4(1.0 - share.x, share.x, 1.0 - share.x, share.x) * vec4(1.0 - share.yy, share.yy);
    // A sliver that no texel shows borrows from those a little nearer or farther, or it would glint.
    vec4 misses = abs(texels - depth) / tolerances;
    weights *= step(misses, vec4(1.0)) + 1e-3 * max(1.0 - misses / 8.0, 0.0);
    float hidden = dot(weights, occlusions_in(texels)) / max(dot(weights, vec4(1.0)), 1e-9);
    return max(1.0 - own_strength * hidden, 0.0);
}
