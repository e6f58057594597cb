// Phong's model, for surface.glsl: Kd N.L + Ks (R.V)^n

uniform vec4 material_specular;  // Ks, and n

struct Finish {
    vec3 specular;
    float shininess;
    float openness;
};

Finish finish_of(vec3 color) {
    return Finish(material_specular.rgb, material_specular.w, 1.0);
}

// What goes to the eye of a white light, whose N.L is `facing`.
Response response_to_light(Finish finish, Point point, vec3 to_light, float facing) {
    Response response = Response(vec3(facing), vec3(0.0));
#if SPECULAR
    float aim = dot(reflect(-to_light, point.normal), direction_to_eye(point.position));
    // The lobe would end in a hard line where the surface turns from the light.
    float lobe = pow(max(aim, 1e-9), finish.shininess) * min(facing * 32.0, 1.0);
    response.specular = finish.specular * lobe;
#endif
    return response;
}

Response response_to_surroundings(Finish finish, Point point, float opacity) {
    Response response = Response(ambient_light(point.normal), vec3(0.0));
#if SPECULAR != 0 && defined(ENVIRONMENT_LEVELS)
    // Ambient light makes no highlight. What is brighter than it makes that of so many small lights.
    vec3 mirrored = reflect(-direction_to_eye(point.position), point.normal);
    float roughness = min(sqrt(sqrt(0.5 / finish.shininess)), 1.0);
    vec3 excess = max(mirrored_light(mirrored, roughness) - environment_floor, 0.0);
    response.specular = finish.specular * excess * 2.0 / (finish.shininess + 1.0);
#endif
    return response;
}
