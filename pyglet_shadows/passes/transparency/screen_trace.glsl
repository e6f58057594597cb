// Following a ray through two depths a pixel: what the picture shows, and what that hides.
// refraction.py makes the arrays.

uniform sampler2DArray scene_colors;
uniform sampler2DArray scene_geometry;
uniform mat4 clip_from_eye;

const int PASSAGES = 3;  // a ray may go behind two things before it meets a third
const int MARCHES = 24;
const int BISECTIONS = 8;
const int WIDENINGS = 8;
const float ROUNDING = 8.0 / 16777216.0;

struct Ray {
    vec3 start;
    vec3 way;
};

// x and y in 0..1 on the screen, and the depth buffer's value.
vec3 on_screen(vec3 position) {
    vec4 clip = clip_from_eye * vec4(position, 1.0);
    return clip.xyz / max(clip.w, 1e-20) * 0.5 + 0.5;
}

vec2 depths_at(vec2 at) {
    return textureLod(scene_geometry, vec3(at, DEPTHS), 0.0).xy;
}

// The depth there, leaving out a first surface that is nearer than `passed`.
float surface_at(vec2 at, float passed) {
    vec2 depths = depths_at(at);
    return depths.x > passed ? depths.x : depths.y;
}

// How much that changes from one pixel to the next. The gentler side is not across an edge.
float slope_at(vec2 at, float passed) {
    float depth = surface_at(at, passed), sum = 0.0;
    for (int axis = 0; axis < 2; ++axis) {
        vec2 aside = vec2(1 - axis, axis) / screen_rect.zw;
        sum += min(abs(surface_at(at + aside, passed) - depth), abs(surface_at(at - aside, passed) - depth));
    }
    return sum;
}

// The picture there, filtered, without whatever is nearer than `nearest`.
vec4 color_at(vec2 at, float nearest) {
    vec2 corner = at * screen_rect.zw - 0.5, within = fract(corner);
    vec4 sum = vec4(0.0);
    // Where all four texels are ruled out, four that lie twice as far apart are tried.
    float total = 0.0;
    for (int i = 0; i < 4 * WIDENINGS && (total == 0.0 || (i & 3) != 0); ++i) {
        vec2 side = vec2(i & 1, (i >> 1) & 1), share = abs(1.0 - side - within) + 1e-4;
        vec2 texel = (floor(corner) + 1.0 + (side - 0.5) * float((2 << (i >> 2)) - 1)) / screen_rect.zw;
        vec2 depths = depths_at(texel);
        float weight = depths.y > nearest ? share.x * share.y : 0.0;
        sum += weight * textureLod(scene_colors, vec3(texel, depths.x > nearest ? SHOWN : HIDDEN), 0.0);
        total += weight;
    }
    return total > 0.0 ? sum / total : texelFetch(scene_colors, ivec3(gl_FragCoord.xy, SHOWN), 0);
}

// The two ends of the short stretch, from `start` on, in which a ray first gets behind a surface.
vec2 crossing(vec3 from, vec3 stride, float start, float passed, float glass) {
    vec2 ends = vec2(start, 1.0);
    for (int i = 1; i <= MARCHES; ++i) {
        // Behind something, steps start short: the ray may soon come out again.
        float share = float(i) / float(MARCHES), along = mix(start, 1.0, passed > 0.0 ? share * share : share);
        vec3 at = from + stride * along;
        float depth = surface_at(at.xy, passed);
        // What is nearer than the glass, with nothing known behind it, does not stop the ray.
        if (passed > 0.0 && depth < glass) continue;
        if (at.z >= depth) {
            ends.y = along;
            break;
        }
        ends.x = along;
    }
    for (int i = 0; i < BISECTIONS; ++i) {
        float along = 0.5 * (ends.x + ends.y);
        vec3 at = from + stride * along;
        if (at.z >= surface_at(at.xy, passed)) ends.y = along;
        else ends.x = along;
    }
    return ends;
}

// What a ray meets. Nothing nearer than the depth `glass` may show.
vec4 color_along(Ray ray, float glass) {
    // March in screen space, in which the ray is straight too, as far as the frustum goes.
    vec3 from = on_screen(ray.start);
    vec3 stride = on_screen(ray.start + ray.way * (0.1 * length(ray.start))) - from;
    vec3 room = (step(0.0, stride) - from) / mix(stride, vec3(1e-20), equal(stride, vec3(0.0)));
    stride *= max(min(room.x, min(room.y, room.z)), 0.0);

    vec2 ends = vec2(0.0), hit = from.xy;
    float passed = 0.0, nearest = glass;
    float rise = abs(stride.z) / max(length(stride.xy * screen_rect.zw), float(MARCHES));  // in a pixel
    for (int i = 0; i < PASSAGES; ++i) {
        ends = crossing(from, stride, ends.y, passed, glass);
        vec3 before = from + stride * ends.x, after = from + stride * ends.y;
        float depth = surface_at(after.xy, passed);
        // A surface that goes on from the last pixel is no farther off than this.
        float reach = 2.0 * slope_at(before.xy, passed) + max(abs(after.z - before.z), rise) + ROUNDING;
        hit = after.xy;
        if (depth > glass && after.z - depth <= reach) {
            nearest = max(min(depth, after.z) - reach, glass);
            break;
        }
        passed = after.z;  // the ray has not met that surface, but gone behind it
    }
#ifdef SKY
    // The sky goes on beyond the edge of the picture.
    if (room.z > min(room.x, room.y) && surface_at(hit, glass) == 1.0) {
        Fog fog = fog_before(ray.way * horizon_distance);
        return vec4(mirrored_light(ray.way) * fog.clear + fog.light, 1.0);
    }
#endif
    return color_at(hit, nearest);
}
