// From any amount of linear light to 0..1, still linear. tone_curves.py explains the constants.

#ifdef TONE_MAPS
uniform float tone_exposure;

vec3 exposed(vec3 color) {
    return clamp(color * tone_exposure, 0.0, 1e6);
}
#endif

#if defined(TONE_NEUTRAL)

uniform vec3 tone_shape;

vec3 tone_mapped(vec3 color) {
    float fresnel = tone_shape.x, knee = tone_shape.y, whitening = tone_shape.z;
    color = exposed(color);
    float darkest = min(min(color.r, color.g), min(color.b, 2.0 * fresnel));
    color -= darkest * (1.0 - darkest / (4.0 * fresnel));
    float peak = max(max(color.r, color.g), max(color.b, knee));
    float new_peak = 1.0 - (1.0 - knee) * (1.0 - knee) / (peak + 1.0 - 2.0 * knee);
    return new_peak * mix(vec3(1.0), color / peak, 1.0 / (whitening * (peak - new_peak) + 1.0));
}

#elif defined(TONE_ACES)

uniform mat3 tone_in;
uniform vec3 tone_ratio[2];
uniform mat3 tone_out;

vec3 tone_mapped(vec3 color) {
    color = tone_in * exposed(color);
    mat3 powers = mat3(color * color, color, vec3(1.0));
    return tone_out * ((powers * tone_ratio[0]) / (powers * tone_ratio[1]));
}

#else

vec3 tone_mapped(vec3 color) {
    return color;
}

#endif
