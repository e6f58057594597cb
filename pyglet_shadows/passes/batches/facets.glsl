// The surface that a pixel shows, from the depth buffer alone.

#include "changes.glsl"

uniform vec2 sample_offsets[SAMPLES];
uniform ivec2 last_pixel;
uniform mat4 eye_from_pixel;
uniform mat4 pixel_from_eye;

// The depth buffer's rounding, and that of the batch's own vertex shader.
const float DEPTH_NOISE = 4.0 / 16777216.0;

// A plane in the world is a plane in (x, y, nearness).
struct Facet {
    vec3 at;
    vec2 slope;
    float bend;  // how far its neighbours are from lining up with it, as a nearness
    float twist;  // the same for the neighbour across the corner
};

float nearness(ivec2 at, int index) {
    return 1.0 - texelFetch(depth_after, at, index).r;
}

// Of four neighbours in a row, less this pixel's.
vec4 rises_along(ivec2 axis, ivec2 at, int index, float here) {
    vec4 rises;
    for (int i = 0; i < 4; ++i) {
        int steps = i < 2 ? i - 2 : i - 1;
        ivec2 there = at + axis * steps, inside = clamp(there, ivec2(0), last_pixel);
        // Beyond the edge lies a cliff that no straight line follows.
        rises[i] = there == inside ? nearness(inside, index) - here : float(9 * steps * steps);
    }
    return rises;
}

// The slope, the bend and the way to the side whose two neighbours line up best with this pixel. Across a
// silhouette or a crease they do not, and a slope taken there would leave a lit rim.
vec3 slope_from(vec4 rises) {
    vec2 bends = abs(rises.xw - 2.0 * rises.yz);
    // Where both sides are straight, the longer baseline averages the noise away.
    if (max(bends.x, bends.y) < DEPTH_NOISE) return vec3((rises.w - rises.x) / 4.0, 0.0, 1.0);
    return bends.x < bends.y ? vec3(-rises.y, bends.x, -1.0) : vec3(rises.z, bends.y, 1.0);
}

Facet facet_at(ivec2 at, int index) {
    float here = nearness(at, index);
    vec3 across = slope_from(rises_along(ivec2(1, 0), at, index, here));
    vec3 up = slope_from(rises_along(ivec2(0, 1), at, index, here));
    vec3 place = vec3(vec2(at) + sample_offsets[index], here);
    // On a crease both faces line up, and the two slopes may be of different ones.
    vec2 slope = vec2(across.x, up.x), corner = vec2(across.z, up.z);
    float twist = nearness(clamp(at + ivec2(corner), ivec2(0), last_pixel), index) - here - dot(slope, corner);
    return Facet(place, slope, max(across.y, up.y), abs(twist));
}

// How much nearer a point is than the facet's plane.
float height_over(Facet facet, vec3 at) {
    return at.z - facet.at.z - dot(facet.slope, at.xy - facet.at.xy);
}

vec3 position_of(vec3 at) {
    vec4 position = eye_from_pixel * vec4(at, 1.0);
    return position.xyz / position.w;
}

vec3 normal_of(Facet facet) {
    vec4 plane = vec4(-facet.slope, 1.0, dot(facet.slope, facet.at.xy) - facet.at.z);
    return normalize((plane * pixel_from_eye).xyz);
}

// A pixel's width in the world, and the change of nearness over that distance.
uniform vec4 pixel_measures;  // their values at nearness 0, and their growth with it

vec2 pixel_measures_at(float nearness) {
    vec2 lines = pixel_measures.xy + pixel_measures.zw * nearness;
    return vec2(1.0 / lines.x, lines.y);
}

// A bend or a twist, as a share of what a pixel's step may plausibly bring.
float crookedness(Facet facet, float bend) {
    float rise = pixel_measures_at(facet.at.z).y + max(abs(facet.slope.x), abs(facet.slope.y));
    return (bend - 2.0 * DEPTH_NOISE) / rise;
}

// From 0 on a surface to 1 on lines, points and faces too small to have a normal.
float doubt_of(Facet facet) {
    return smoothstep(0.5, 0.9, crookedness(facet, facet.bend));
}
