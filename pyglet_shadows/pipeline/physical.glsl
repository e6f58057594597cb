// glTF 2.0's metallic-roughness model (its Appendix B) times pi, for surface.glsl.

uniform vec4 material_finish;  // metallic, roughness, a non-metal's F0, and the occlusion map's strength

#ifdef METALLIC_ROUGHNESS_MAP
uniform sampler2D metallic_roughness_map;
uniform mat3 metallic_roughness_map_from_uv;
#endif

#ifdef OCCLUSION_MAP
#ifdef OCCLUSION_IS_PACKED
#define occlusion_map metallic_roughness_map
#else
uniform sampler2D occlusion_map;
#endif
uniform mat3 occlusion_map_from_uv;
#endif

struct Finish {
    vec3 color;
    float metallic;
    float roughness;
    float reflectance;
    float openness;
};

Finish finish_of(vec3 color) {
    Finish finish = Finish(color, material_finish.x, material_finish.y, material_finish.z, 1.0);
#ifdef METALLIC_ROUGHNESS_MAP
    vec3 texel = texture(metallic_roughness_map, map_coordinates(metallic_roughness_map_from_uv)).rgb;
    finish.metallic *= texel.b;
    finish.roughness *= texel.g;
#endif
#ifdef OCCLUSION_MAP
    float openness = texture(occlusion_map, map_coordinates(occlusion_map_from_uv)).r;
    finish.openness = mix(1.0, openness, material_finish.w);
#endif
    // A lobe that is narrower than the normal turns within a pixel would sparkle.
#ifdef FLAT_SHADED
    vec3 across = vec3(0.0), up = vec3(0.0);
#else
    vec3 normal = normalize(mesh_normal.xyz), across = dFdx(normal), up = dFdy(normal);
#endif
    float turn_squared = clamp(0.25 * max(dot(across, across), dot(up, up)), 1e-6, 0.03);
    finish.roughness = max(finish.roughness, sqrt(sqrt(turn_squared)));
    return finish;
}

// What goes to the eye of a white light, whose N.L is `facing`.
Response response_to_light(Finish finish, Point point, vec3 to_light, float facing) {
    vec3 to_eye = direction_to_eye(point.position), halfway = to_light + to_eye;
    halfway *= inversesqrt(max(dot(halfway, halfway), 1e-12));
    float alpha = finish.roughness * finish.roughness, alpha_squared = alpha * alpha;

    // GGX. The cross product keeps the digits that 1 - (N.H)^2 would lose on a polished surface.
    vec3 tilt = cross(point.normal, halfway);
    float spread = mix(alpha_squared, 1.0, min(dot(tilt, tilt), 1.0));
    float distribution = alpha_squared / (spread * spread);

    // Smith's height-correlated masking, over 4 (N.L)(N.V).
    vec2 cosines = vec2(facing, max(abs(dot(point.normal, to_eye)), 1e-4));
    float visibility = 0.5 / dot(cosines.yx, sqrt(mix(cosines * cosines, vec2(1.0), alpha_squared)));

    float glance = 1.0 - min(dot(to_eye, halfway), 1.0);
    float schlick = (glance * glance) * (glance * glance) * glance;
    float coat = mix(finish.reflectance, 1.0, schlick);
    vec3 fresnel = mix(vec3(coat), mix(finish.color, vec3(1.0), schlick), finish.metallic);
    return Response(
        vec3((1.0 - finish.metallic) * (1.0 - coat) * facing),
        fresnel * (distribution * visibility * facing));
}

// Over the whole lobe: the share of the light that leaves after one bounce, and the mean of
// Schlick's weight. Least-squares fits, within 0.02 of the integrals but at the very rim.
vec2 lobe_integrals(float cosine, float roughness) {
    const mat4 ALBEDO = mat4(
        0.9911, 1.0268, -3.8090, 2.1110,
        0.0783, -4.8847, 9.8733, -4.4378,
        -0.0765, 0.1861, 3.9166, -4.5111,
        -0.0685, 3.9379, -10.3963, 7.0840);
    const mat4 SCHLICK = mat4(
        0.0004, -0.0222, 0.0475, -0.0256,
        -0.0176, 1.1942, -2.2883, 1.1360,
        1.1298, -6.2547, 7.3445, -2.1521,
        -0.1121, -5.5956, 14.1613, -8.5584);
    float glance = 1.0 - cosine, second = glance * glance, fifth = second * second * glance;
    float alpha = roughness * roughness;
    vec4 by_angle = vec4(1.0, second, fifth, fifth * fifth);
    vec4 by_roughness = vec4(1.0, alpha, alpha * roughness, alpha * alpha);
    return clamp(by_roughness * mat2x4(ALBEDO * by_angle, SCHLICK * by_angle), 0.0, 1.0);
}

// With the light that bounces more than once among the facets (Fdez-Aguera 2019), without which
// a rough metal would be dark.
Response response_to_surroundings(Finish finish, Point point, float opacity) {
    vec3 to_eye = direction_to_eye(point.position);
    vec2 lobe = lobe_integrals(min(abs(dot(point.normal, to_eye)), 1.0), finish.roughness);

    // A metal in RGB, and a non-metal in the fourth.
    vec4 head_on = vec4(finish.color, finish.reflectance);
    vec4 once = lobe.x * mix(head_on, vec4(1.0), lobe.y);
    vec4 in_all = once / (1.0 - (1.0 - lobe.x) * mix(head_on, vec4(1.0), 1.0 / 21.0));

    // A rough lobe leans from the mirror's direction to the normal (Lagarde and de Rousiers 2014).
    float alpha = finish.roughness * finish.roughness;
    float lean = (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha);
    vec3 sharp = mirrored_light(mix(point.normal, reflect(-to_eye, point.normal), lean), finish.roughness);
    vec3 diffuse = ambient_light(point.normal);

    vec2 shares = vec2(finish.metallic, max(opacity - finish.metallic, 0.0));
    vec3 first = mat2x3(once.rgb, once.aaa) * shares;
    vec3 later = mat2x3(in_all.rgb, in_all.aaa) * shares - first;
    return Response(diffuse * (1.0 - finish.metallic) * (1.0 - in_all.a), sharp * first + diffuse * later);
}
