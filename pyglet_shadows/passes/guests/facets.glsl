// The surface that a pixel shows, from the depth buffer alone.

#include "pipeline/lighting.glsl"
#include "pipeline/samples.glsl"

uniform Samples depth_after;
uniform int sample_index;
uniform mat4 eye_from_pixel;
uniform mat4 pixel_from_eye;

// The depth buffer's rounding, and that of the guest's own vertex shader.
const float DEPTH_NOISE = 4.0 / 16777216.0;

// A plane in the world is a plane in (x, y, nearness).
struct Facet {
    vec3 at;
    vec2 slope;
};

float nearness(ivec2 at, int index) {
    bool is_inside = all(greaterThanEqual(at, ivec2(0))) && all(lessThan(at, ivec2(screen_rect.zw)));
    // Beyond the edge lies a cliff that no straight line follows.
    return is_inside ? 1.0 - texelFetch(depth_after, at, index).r : float(at.x * at.x + at.y * at.y + 9);
}

// Towards the side whose two neighbours line up best with this pixel. Across a silhouette or a
// crease they do not, and a slope taken there would leave a lit rim.
float slope_along(ivec2 axis, float here) {
    vec2 near = vec2(nearness(pixel() - axis, sample_index), nearness(pixel() + axis, sample_index));
    vec2 far = vec2(nearness(pixel() - 2 * axis, sample_index), nearness(pixel() + 2 * axis, sample_index));
    near -= here;
    far -= here;
    vec2 bend = abs(far - 2.0 * near);
    // Where both sides are straight, the longer baseline averages the noise away.
    if (max(bend.x, bend.y) < DEPTH_NOISE) return (far.y - far.x) / 4.0;
    return bend.x < bend.y ? -near.x : near.y;
}

Facet facet_here() {
    float here = nearness(pixel(), sample_index);
    vec2 slope = vec2(slope_along(ivec2(1, 0), here), slope_along(ivec2(0, 1), here));
    return Facet(vec3(pixel(), here), slope);
}

vec3 position_of(vec3 at) {
    vec4 position = eye_from_pixel * vec4(at, 1.0);
    return position.xyz / position.w;
}

Point point_on(Facet facet) {
    vec4 plane = vec4(-facet.slope, 1.0, dot(facet.slope, facet.at.xy) - facet.at.z);
    vec3 normal = normalize((plane * pixel_from_eye).xyz);
    // Nearer by as much as the depth may be wrong, so that no point lies under its own surface.
    vec3 at = facet.at + vec3(0.0, 0.0, DEPTH_NOISE);
    vec3 position = position_of(at);
    float pixel_width = distance(position, position_of(at + vec3(1.0, 0.0, 0.0)));
    return Point(position, normal, normal, pixel_width, ON_OPAQUE);
}
