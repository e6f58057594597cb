// The share of a texel's sky that is hidden, from a few slices through the ray that sees it.

#include "packed.glsl"

uniform sampler2D depth;
uniform mat4 place_from_texel;  // from x, y and 1 - depth
uniform vec4 near_plane;
uniform float growth;           // of a texel's width, with depth
uniform vec2 radius;            // as a length, plus so many texels

out float result;

const int SLICES = 2, STEPS = 3;
const float THICKNESS = 1.0;  // in radii: how deep whatever is seen is taken to be
const float PI = 3.14159265;

vec2 last_texel;

vec3 place_of(vec2 texel, float nearness) {
    vec4 place = place_from_texel * vec4(texel, nearness, 1.0);
    return place.xyz / place.w;
}

float nearness_at(vec2 texel) {
    return 1.0 - texelFetch(depth, ivec2(clamp(texel, vec2(0.0), last_texel)), 0).r;
}

bool is_on_screen(vec2 texel) {
    return texel == clamp(texel, vec2(0.0), last_texel);
}

// Along the surface, by the neighbour that is nearer in depth: the other may be past an edge.
vec3 tangent_along(vec2 axis, vec2 texel, float nearness, vec3 here) {
    float before = nearness_at(texel - axis), after = nearness_at(texel + axis);
    bool is_after = abs(after - nearness) < abs(before - nearness);
    is_after = is_after && is_on_screen(texel + axis) || !is_on_screen(texel - axis);
    float side = is_after ? 1.0 : -1.0;
    return side * (place_of(texel + side * axis, is_after ? after : before) - here);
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
    last_texel = vec2(textureSize(depth, 0) - 1);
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
    float stride = min(reach / width, 0.5 * last_texel.y) / float(STEPS);

    ivec2 cell = ivec2(texel) % 3;
    float rank = float(cell.x + 3 * cell.y);
    float hidden = 0.0;
    for (int slice = 0; slice < SLICES; ++slice) {
        float angle = (float(slice) + (rank + 0.5) / 9.0) * PI / float(SLICES);
        vec2 on_screen = vec2(cos(angle), sin(angle));
        vec3 axis = normalize(cross(to_eye, place_of(texel + 16.0 * on_screen, nearness) - here));
        vec3 along = cross(axis, normal);
        float share = max(length(along), 1e-4);  // of the normal, that lies in this slice
        along /= share;

        for (int side = 0; side < 2; ++side) {
            vec2 eye_in_slice = vec2(dot(to_eye, along), dot(to_eye, normal) / share);
            float stagger = fract((rank * 4.0 + 0.5) / 9.0 + float(2 * slice + side) * 0.3611);
            float lowest = -1.0, highest = 1.0;
            for (int i = 0; i < STEPS; ++i) {
                vec2 at = texel + floor(on_screen * max((float(i) + stagger) * stride, 1.0) + 0.5);
                float seen = nearness_at(at);
                vec3 offset = place_of(at, seen) - here;

                // The column that starts there and goes away from the eye, cut to the radius.
                float ahead = dot(offset, to_eye);
                float room = sqrt(max(reach * reach - dot(offset, offset) + ahead * ahead, 0.0));
                float front = min(room - ahead, 0.0), back = max(-room - ahead, -THICKNESS * reach);
                vec2 point = vec2(dot(offset, along), dot(offset, normal) / share);
                float top = cosine_of(point + front * eye_in_slice);
                if (back < front && top < 0.999 && seen > 0.0 && is_on_screen(at)) {
                    highest = min(highest, top);
                    lowest = max(lowest, cosine_of(point + back * eye_in_slice));
                }
            }
            hidden += share * max(sky_below(highest, eye_in_slice) - sky_below(lowest, eye_in_slice), 0.0);
            along = -along;
            on_screen = -on_screen;
        }
    }
    // Halved, since one slice may weigh more than the mean of all.
    result = nearness > 0.0 ? packed_with(distance_in, 0.5 * hidden / float(SLICES)) : NO_SURFACE;
}
