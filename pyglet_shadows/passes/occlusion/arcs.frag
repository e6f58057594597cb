// The share of a texel's sky that is hidden, in one slice through the ray that sees it.

#include "packed.glsl"

uniform sampler2D depth;
uniform vec2 size;
uniform mat4 place_from_texel;  // from x, y and 1 - depth
uniform vec4 near_plane;
uniform float growth;           // of a texel's width, with depth
uniform vec2 radius;            // as a length, plus so many texels

out float result;

const int STEPS = 5;  // to each side
// In radii, how deep a thing is taken to be; and if it fits between two steps, as a pole does.
const float THICK = 0.8, THIN = 1.0 / float(STEPS);
const float LEVEL = 0.04;  // a slope that may be no more than rounding
const float PI = 3.14159265;

vec3 place_of(vec2 texel, float nearness) {
    vec4 place = place_from_texel * vec4(texel, nearness, 1.0);
    return place.xyz / place.w;
}

// 0 where no surface shows.
float nearness_at(vec2 texel) {
    float stored = textureLod(depth, (texel + 0.5) * (1.0 / size), 0.0).r;
    return texel == clamp(texel, vec2(0.0), size - 1.0) ? 1.0 - stored : 0.0;
}

// The next texel's nearness, and how far that and the one after it are from a straight line.
vec2 neighbour_towards(vec2 way, vec2 texel, float nearness) {
    float next = nearness_at(texel + way);
    return vec2(next, next > 0.0 ? abs(nearness_at(texel + 2.0 * way) - 2.0 * next + nearness) : 9.0);
}

// Along the surface, by the straighter side: the other may be past an edge.
vec3 tangent_along(vec2 axis, vec2 texel, float nearness, vec3 here) {
    vec2 before = neighbour_towards(-axis, texel, nearness), after = neighbour_towards(axis, texel, nearness);
    float side = after.y < before.y ? 1.0 : -1.0;
    vec2 chosen = side > 0.0 ? after : before;
    // On a wire or at a corner, neither lies on this surface.
    bool is_lone = chosen.y > 0.5 * abs(chosen.x - nearness) && max(before.x, after.x) < nearness;
    return side * (place_of(texel + side * axis, is_lone ? nearness : chosen.x) - here);
}

// The cosine of the elevation of (along the surface, above it); 1 for all that lies under it.
float cosine_of(vec2 point) {
    return point.y > 0.0 ? point.x * inversesqrt(dot(point, point) + 1e-20) : 1.0;
}

// The cosine-weighted sky of a half slice, from the surface up to an elevation.
float sky_below(float cosine, vec2 to_eye) {
    cosine = clamp(cosine, to_eye.x, 1.0);
    float sine_squared = max(1.0 - cosine * cosine, 0.0);
    return 0.5 * (to_eye.y * sine_squared - to_eye.x * (acos(cosine) - cosine * sqrt(sine_squared)));
}

void main() {
    vec2 texel = floor(gl_FragCoord.xy);
    float nearness = nearness_at(texel);
    vec3 here = place_of(texel, nearness);
#if ORTHOGRAPHIC
    vec3 to_eye = -near_plane.xyz;
#else
    vec3 to_eye = normalize(-here);
#endif
    vec3 normal = normalize(cross(normalize(tangent_along(vec2(1.0, 0.0), texel, nearness, here)),
                                  normalize(tangent_along(vec2(0.0, 1.0), texel, nearness, here))));
    normal = faceforward(normal, -to_eye, normal);

    float distance_in = dot(near_plane, vec4(here, 1.0)), width = 1.0 + growth * distance_in;
    float reach = radius.x + radius.y * width;
    float stride = min(reach / width, 0.5 * size.y) / float(STEPS);

    // Two Latin squares: a row or a column alone, as on a thin object, has angles and steps of all kinds.
    vec2 ranks = floor(fract((mat2(1.0, 2.0, 2.0, 1.0) * texel + 0.5) / PERIOD) * PERIOD);
    vec2 shares = (ranks + (ranks.yx + 0.5) / PERIOD) / PERIOD;
    vec2 on_screen = vec2(cos(PI * shares.x), sin(PI * shares.x));
    vec3 axis = normalize(cross(to_eye, place_of(texel + 16.0 * on_screen, nearness) - here));
    vec3 along = cross(axis, normal);
    float in_slice = max(length(along), 1e-4);  // how much of the normal
    along /= in_slice;
    vec3 above = normal / in_slice;

    float hidden = 0.0;
    for (int side = 0; side < 2; ++side) {
        vec2 eye = vec2(dot(to_eye, along), dot(to_eye, above));
        vec3 offsets[STEPS];
        float heights[STEPS + 2];  // with this texel's own before them, and one unseen after
        for (int i = 0; i < STEPS; ++i) {
            vec2 at = texel + floor(on_screen * max((float(i) + shares.y) * stride, 1.0) + 0.5);
            float seen = nearness_at(at);
            offsets[i] = seen > 0.0 ? place_of(at, seen) - here : vec3(0.0);
            heights[i + 1] = dot(offsets[i], above);
        }
        heights[0] = 0.0;
        heights[STEPS + 1] = heights[STEPS];

        // Each sample starts a column that goes away from the eye. One arc holds all the columns.
        float lowest = -1.0, highest = 1.0;
        for (int i = 0; i < STEPS; ++i) {
            vec3 offset = offsets[i];
            vec2 point = vec2(dot(offset, along), heights[i + 1]);
            bool is_alone = max(heights[i], heights[i + 2]) < 0.25 * point.y;
            float ahead = dot(offset, to_eye), length_squared = dot(offset, offset);
            float room = sqrt(max(reach * reach - length_squared + ahead * ahead, 0.0));
            float front = min(room - ahead, 0.0);
            float back = max(-room - ahead, -(is_alone ? THIN : THICK) * reach);
            vec2 top = point + front * eye;
            if (back < front && top.y > LEVEL * abs(top.x) + 0.2 * width) {
                highest = min(highest, cosine_of(top));
                lowest = max(lowest, cosine_of(point + back * eye));
            }
        }
        hidden += max(sky_below(highest, eye) - sky_below(lowest, eye), 0.0);
        along = -along;
        on_screen = -on_screen;
    }
    // Halved, since one slice may weigh more than the mean of all.
    result = packed_with(distance_in, 0.5 * in_slice * hidden);
}
