// Snell's law at two surfaces, traced through what the screen holds (after Wyman 2005).

#include "screen_trace.glsl"

uniform vec3 material_ior;

const int REFINEMENTS = 3;

struct Refraction {
    vec4 behind;
    vec3 reflected;  // the share that the surfaces mirror
};

// The mirrored world is not on the screen, so the environment or an even glow stands in for it.
vec3 surroundings(vec3 direction) {
#if defined(ENVIRONMENT_LEVELS) && defined(PHYSICAL)
    return mirrored_light(direction, finish_of(vec3(1.0)).roughness);
#elif defined(ENVIRONMENT_LEVELS)
    return mirrored_light(direction);
#else
    return mix(ambient, background.rgb, 0.5);
#endif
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
        vec4 next = textureLod(scene_geometry, vec3(on_screen(ray.start + ray.way * travelled).xy, EXITS), 0.0);
        float closing = dot(next.xyz, ray.way), gap = -dot(next, vec4(ray.start, 1.0));
        if (closing > 0.05 && gap >= 0.0) {
            plane = next;
            travelled = gap / closing;
        }
    }
    return plane;
}

// What shows through the surface for one index of refraction. `slope` is the fragment's, in depth.
vec4 trace(Point point, float depth, float slope, float ior, out float reflected) {
    vec3 incident = -direction_to_eye(point.position);
    vec3 normal = faceforward(point.normal, incident, point.normal);
    reflected = fresnel(-dot(incident, normal), 1.0 / ior);
    Ray inside = Ray(point.position, refract(incident, normal, 1.0 / ior));

    vec4 plane = texelFetch(scene_geometry, ivec3(gl_FragCoord.xy, EXITS), 0);
    float travelled;
    if (plane.xyz == vec3(0.0)) {
        plane.xyz = -normal;
        travelled = depth / max(dot(plane.xyz, inside.way), 0.05);
    } else {
        plane = exit_plane(inside, plane, travelled);
    }
    Ray ray = Ray(inside.start + inside.way * travelled, inside.way);

    float inner = fresnel(max(dot(ray.way, plane.xyz), 0.0), ior);
    if (inner < 1.0) {
        ray.way = refract(ray.way, -plane.xyz, ior);
        // Light that bounces between the two surfaces gets through in the end, in part.
        reflected = 1.0 - (1.0 - reflected) * (1.0 - inner) / (1.0 - reflected * inner);
    } else {
        ray.way = reflect(ray.way, plane.xyz);  // total internal reflection
    }

    // Something inside the body, as a bed is in water, may stop the ray before it leaves.
    float glass = gl_FragCoord.z - slope - ROUNDING;
    vec3 leaving = on_screen(ray.start);
    float under = surface_at(leaving.xy, glass);
    if (under > glass && leaving.z > under + 2.0 * slope_at(leaving.xy, glass) + ROUNDING) ray = inside;

    vec4 seen = color_along(ray, glass);
    vec4 turned_back = vec4(surroundings(ray.way), 1.0);
    return dot(ray.way, incident) > 0.0 ? seen : turned_back;
}

Refraction refraction_at(Point point) {
    Refraction result = Refraction(vec4(0.0), vec3(0.0));
    float depth = thickness(), slope = fwidth(gl_FragCoord.z);
    for (int channel = 0; channel < (DISPERSION != 0 ? 3 : 1); ++channel) {
        float reflected;
        vec4 seen = trace(point, depth, slope, material_ior[channel], reflected);
        vec3 serves = DISPERSION != 0 ? vec3(equal(ivec3(channel), ivec3(0, 1, 2))) : vec3(1.0);
        result.behind = vec4(result.behind.rgb + serves * seen.rgb, seen.a);
        result.reflected += serves * reflected;
    }
    return result;
}
