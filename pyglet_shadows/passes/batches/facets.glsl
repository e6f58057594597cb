// The surface that a pixel shows, from the depth buffer alone.

#include "pipeline/lighting.glsl"
#include "pipeline/samples.glsl"

uniform Samples depth_after;
uniform vec2 sample_offsets[SAMPLES];
uniform mat4 eye_from_pixel;
uniform mat4 pixel_from_eye;

// The depth buffer's rounding, and that of the batch's own vertex shader.
const float DEPTH_NOISE = 4.0 / 16777216.0;

// Chords go out along spokes 45 degrees apart, to reaches that double.
const mat2 NEXT_SPOKE = mat2(0.7071, 0.7071, -0.7071, 0.7071);
const vec2 FIRST_SPOKE = vec2(4.5, 0.0);  // in pixels
const int REACHES = 4;

// A plane in the world is a plane in (x, y, nearness).
struct Facet {
    vec3 at;
    vec2 slope;
    int index;  // of the sample
};

float nearness(ivec2 at, int index) {
    bool is_inside = all(greaterThanEqual(at, ivec2(0))) && all(lessThan(at, ivec2(screen_rect.zw)));
    // Beyond the edge lies a cliff that no straight line follows.
    return is_inside ? 1.0 - texelFetch(depth_after, at, index).r : float(at.x * at.x + at.y * at.y + 9);
}

// Towards the side whose two neighbours line up best with this pixel. Across a silhouette or a
// crease they do not, and a slope taken there would leave a lit rim.
float slope_along(ivec2 axis, int index, float here) {
    vec2 near = vec2(nearness(pixel() - axis, index), nearness(pixel() + axis, index));
    vec2 far = vec2(nearness(pixel() - 2 * axis, index), nearness(pixel() + 2 * axis, index));
    near -= here;
    far -= here;
    vec2 bend = abs(far - 2.0 * near);
    // Where both sides are straight, the longer baseline averages the noise away.
    if (max(bend.x, bend.y) < DEPTH_NOISE) return (far.y - far.x) / 4.0;
    return bend.x < bend.y ? -near.x : near.y;
}

Facet facet_of(int index) {
    float here = nearness(pixel(), index);
    vec2 slope = vec2(slope_along(ivec2(1, 0), index, here), slope_along(ivec2(0, 1), index, here));
    return Facet(vec3(vec2(pixel()) + sample_offsets[index], here), slope, index);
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

// The normal of the round surface that facets stand for, and in w how round it is: 0 on a plane.
// Chords to both sides of a point fall away equally from the true tangent.
vec4 rounded_normal(Facet facet, vec3 normal, int spokes) {
    vec3 here = position_of(facet.at);
    vec4 sum = vec4(normal, 0.0), lean = vec4(0.0);
    vec2 spoke = FIRST_SPOKE;
    int reach = 0;
    // One loop, since a software rasteriser runs a loop's body once even for no spokes.
    while (spokes > 0) {
        mat2x3 chords;
        for (int side = 0; side < 2; ++side) {
            ivec2 offset = ivec2(spoke * float(1 << reach)) * (2 * side - 1);
            vec3 end = vec3(facet.at.xy + vec2(offset), nearness(pixel() + offset, facet.index));
            chords[side] = normalize(position_of(end) - here);
        }
        vec2 drops = -normal * chords;
        // A plane that ends in a crease or a silhouette falls away steeply, or on one side alone.
        float roundness = smoothstep(0.0, 0.01, min(drops.x, drops.y))
                        * (1.0 - smoothstep(0.25, 0.4, max(drops.x, drops.y)));
        // The longest chords that stay on the surface hold.
        if (roundness > 0.0) lean = mix(lean, vec4(chords * drops, 2.0), roundness);
        if (++reach == REACHES) {
            sum += lean / 4.0;
            lean = vec4(0.0);
            reach = 0;
            spoke = NEXT_SPOKE * spoke;
            --spokes;
        }
    }
    return vec4(normalize(sum.xyz), min(sum.w, 1.0));
}
