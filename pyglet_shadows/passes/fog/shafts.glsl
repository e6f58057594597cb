// Lit fog: each stretch of the ray shines with the share of the view that it hides.
//
// Each light has steps of its own, over just the part of the ray that it can reach. They are
// shortest where it matters most, beside a lamp or, for a sun, at the eye, and grow with the
// distance from there (after Kulla and Fajardo 2012).

#include "pipeline/dither.glsl"

uniform float own_reach;    // of the steps; one more stands for all that lies beyond
uniform float own_spacing;  // for a sun: how far from the eye steps start to grow

struct own_Ray {
    vec3 start;
    vec3 way;
    vec2 span;  // the distances along it between which there is fog
};

// The distances between which the ray is in a lamp's range and cone. It passes the lamp
// at `nearest`, `gap` away, on the side of `aside`.
vec2 own_lit_span(Light light, own_Ray ray, float nearest, float gap, vec3 aside) {
    float range = min(light_range(light), 1e18);
    vec2 span = vec2(-1.0, 1.0) * sqrt(max(range * range - gap * gap, 0.0));
    vec4 cone = cone_of(light);
    if (cone.w > 0.0) {
        // Seen from the lamp, the ray is half of a great circle, and the cone holds an arc of that.
        vec2 axis = vec2(dot(cone.xyz, aside), dot(cone.xyz, ray.way));
        float cosine = cone.w / max(length(axis), 1e-9);
        if (cosine > 1.0) return vec2(0.0);
        vec2 arc = atan(axis.y, axis.x) + vec2(-1.0, 1.0) * (acos(cosine) + 1e-3);
        vec2 ends = mix(gap * tan(clamp(arc, -1.57, 1.57)), sign(arc) * 1e18, greaterThan(abs(arc), vec2(1.57)));
        span = vec2(max(span.x, ends.x), min(span.y, ends.y));
    }
    return nearest + span;
}

vec3 own_scattered(Light light, own_Ray ray) {
    vec2 span = ray.span;
    // Steps are even on a ray that ends before the fog has hidden much.
    float focus = span.x, width = own_spacing * (1.0 + 4.0 * own_spacing / max(span.y - span.x, 1e-6 * own_spacing));
    if (!light.is_sun) {
        focus = dot(light.place - ray.start, ray.way);
        vec3 offset = ray.start + ray.way * focus - light.place;
        width = max(length(offset), 1e-5 * abs(focus) + 1e-20);
        vec2 lit = own_lit_span(light, ray, focus, width, offset / width);
        span = vec2(max(span.x, lit.x), min(span.y, lit.y));
    }
    if (span.y <= span.x) return vec3(0.0);
    float last = min(span.y, max(span.x, focus) + own_reach);
    width = clamp(width, 1e-3 * (last - span.x), 1e2 * (last - span.x));

    // Steps are even in asinh((t - focus) / width).
    vec2 ends = (vec2(span.x, last) - focus) / width;
    ends = sign(ends) * log(abs(ends) + sqrt(ends * ends + 1.0));
    int steps = OWN_SHAFT_STEPS;
    if (light_range(light) < 1e18) {  // there may be hundreds, each on a short part of the ray
        float share = max((ends.y - ends.x) / 8.0, (last - span.x) / min(ray.span.y, own_reach));
        steps = min(2 + int(share * float(steps)), steps);
    }
    float growth = exp((ends.y - ends.x) / float(steps)), power = exp(ends.x);

    vec3 sum = vec3(0.0);
    // Linear fog that starts behind the eye has hidden a share at once. The first step lights it.
    float from = span.x, clear = from > 0.0 ? own_clearness(ray.start + ray.way * from) : 1.0;
    float stagger = bayer();  // or the steps would show as bands
    for (int i = 0; i < steps + int(last < span.y); ++i) {
        power *= growth;
        float to = i < steps - 1 ? focus + 0.5 * width * (power - 1.0 / power) : i < steps ? last : span.y;
        vec3 at = ray.start + ray.way * mix(from, min(to, from + own_reach), stagger);
        float beyond = own_clearness(ray.start + ray.way * to);
        Point point = Point(at, vec3(0.0), vec3(0.0), 0.0, IN_AIR);
        sum += (clear - beyond) * incoming(light, at) * reaching(light, point);
        from = to;
        clear = beyond;
    }
    return sum;
}

Fog own_fog(vec3 position) {
    vec3 start = own_start(position);
    float whole = max(distance(start, position), 1e-20);
    own_Ray ray = own_Ray(start, (position - start) / whole, vec2(0.0, whole));
    if (OWN_BY_HEIGHT != 0) {
        // Leave out the upper end of the ray, as far as it holds a thousandth of the fog that is seen.
        float climb = own_falloff * dot(own_thinning.xyz, ray.way), scale = 1.0 / max(abs(climb), 1e-20);
        if (climb > 0.0) ray.span.y = min(7.0 * scale, whole);
        else ray.span.x = max(min(whole - 7.0 * scale, scale * log(4e-3 * own_spacing / scale + 1e-9)), 0.0);
    }
    float clear = own_clearness(position);
    vec3 sum = (1.0 - clear) * ambient;
    EACH_LIGHT_ALONG(start, position, sum += own_scattered(light, ray))
    return Fog(clear, own_color * max(sum, 0.0));
}
