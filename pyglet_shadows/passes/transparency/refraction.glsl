// Snell's law at two surfaces, traced through what the screen holds (after Wyman 2005).

#include "pipeline/screen.glsl"

uniform sampler2D behind_color;
uniform sampler2D opaque_depth;
uniform sampler2D exits;
uniform mat4 clip_from_eye;
uniform vec3 material_ior;

const int REFINEMENTS = 3;
const int MARCHES = 24;
const int BISECTIONS = 8;

struct Ray {
    vec3 start;
    vec3 way;
};

struct Refraction {
    vec4 behind;
    vec3 reflected;  // the share that the surfaces mirror
};

// The mirrored world is not on the screen, so an even glow stands in for it.
vec3 surroundings() {
    return mix(ambient, background.rgb, 0.5);
}

// x and y in 0..1 on the screen, and the depth buffer's value.
vec3 on_screen(vec3 position) {
    vec4 clip = clip_from_eye * vec4(position, 1.0);
    return clip.xyz / max(clip.w, 1e-20) * 0.5 + 0.5;
}

// For unpolarised light that meets a surface at this cosine; `ratio` is n(from)/n(to).
float fresnel(float cosine, float ratio) {
    float squared = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
    if (squared <= 0.0) return 1.0;
    float inner = sqrt(squared);
    vec2 amplitudes = (ratio * vec2(cosine, inner) - vec2(inner, cosine))
                    / (ratio * vec2(cosine, inner) + vec2(inner, cosine));
    return 0.5 * dot(amplitudes, amplitudes);
}

// Where a ray inside a solid leaves it. Each guess meets the plane that the last one showed.
// Without a back face, the surface is a slab of the material's thickness.
vec4 exit_plane(Ray ray, vec4 plane, out float travelled) {
    travelled = max(-dot(plane, vec4(ray.start, 1.0)), 0.0) / max(dot(plane.xyz, ray.way), 0.05);
    for (int i = 0; i < REFINEMENTS; ++i) {
        vec4 next = textureLod(exits, on_screen(ray.start + ray.way * travelled).xy, 0.0);
        float closing = dot(next.xyz, ray.way), gap = -dot(next, vec4(ray.start, 1.0));
        if (closing > 0.05 && gap >= 0.0) {
            plane = next;
            travelled = gap / closing;
        }
    }
    return plane;
}

// Where on the screen a ray meets the opaque scene.
vec2 hit_on_screen(Ray ray) {
    // March in screen space, in which the ray is straight too, as far as the frustum goes.
    vec3 from = on_screen(ray.start);
    vec3 stride = on_screen(ray.start + ray.way * (0.1 * length(ray.start))) - from;
    vec3 room = (step(0.0, stride) - from) / mix(stride, vec3(1e-20), equal(stride, vec3(0.0)));
    stride *= max(min(room.x, min(room.y, room.z)), 0.0);

    float before = 0.0, after = 1.0;
    for (int i = 1; i <= MARCHES; ++i) {
        float along = float(i) / float(MARCHES);
        vec3 at = from + stride * along;
        float depth = textureLod(opaque_depth, at.xy, 0.0).r;
        // What is nearer than the glass hides the ray, but does not stop it.
        if (depth > gl_FragCoord.z) {
            if (at.z >= depth) {
                after = along;
                break;
            }
            before = along;
        }
    }
    for (int i = 0; i < BISECTIONS; ++i) {
        float along = 0.5 * (before + after);
        vec3 at = from + stride * along;
        if (at.z >= textureLod(opaque_depth, at.xy, 0.0).r) after = along;
        else before = along;
    }
    return from.xy + stride.xy * after;
}

// What shows through the surface for one index of refraction.
vec4 trace(Point point, float depth, float ior, out float reflected) {
    vec3 incident = -direction_to_eye(point.position);
    vec3 normal = faceforward(point.normal, incident, point.normal);
    reflected = fresnel(-dot(incident, normal), 1.0 / ior);
    Ray ray = Ray(point.position, refract(incident, normal, 1.0 / ior));

    vec4 plane = texelFetch(exits, ivec2(gl_FragCoord.xy), 0);
    float travelled;
    if (plane.xyz == vec3(0.0)) {
        plane.xyz = -normal;
        travelled = depth / max(dot(plane.xyz, ray.way), 0.05);
    } else {
        plane = exit_plane(ray, plane, travelled);
    }
    ray.start += ray.way * travelled;

    float inner = fresnel(max(dot(ray.way, plane.xyz), 0.0), ior);
    if (inner < 1.0) {
        ray.way = refract(ray.way, -plane.xyz, ior);
        // Light that bounces between the two surfaces gets through in the end, in part.
        reflected = 1.0 - (1.0 - reflected) * (1.0 - inner) / (1.0 - reflected * inner);
    } else {
        ray.way = reflect(ray.way, plane.xyz);  // total internal reflection
    }

    vec2 hit = hit_on_screen(ray);
    vec2 here = gl_FragCoord.xy / screen_rect.zw;
    vec2 corner = 0.5 / screen_rect.zw;  // of the pixels that the fetch below will mix
    float nearest = min(textureLod(opaque_depth, hit - corner, 0.0).r,
                        textureLod(opaque_depth, hit + corner, 0.0).r);
    if (dot(ray.way, incident) <= 0.0) return vec4(surroundings(), 1.0);
    // What stands before the glass must not show in it. There the ray goes straight instead.
    return textureLod(behind_color, nearest < gl_FragCoord.z ? here : hit, 0.0);
}

Refraction refraction_at(Point point) {
    Refraction result;
    float depth = thickness();
#if DISPERSION
    for (int channel = 0; channel < 3; ++channel) {
        float reflected;
        vec4 seen = trace(point, depth, material_ior[channel], reflected);
        result.behind[channel] = seen[channel];
        result.behind.a = seen.a;
        result.reflected[channel] = reflected;
    }
#else
    float reflected;
    result.behind = trace(point, depth, material_ior.g, reflected);
    result.reflected = vec3(reflected);
#endif
    return result;
}
