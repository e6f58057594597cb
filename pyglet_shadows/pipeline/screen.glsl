// For shaders that work on a finished picture.

uniform mat4 eye_from_clip;

// The point, relative to the eye, that shows at `at` (0..1) with this value in the depth buffer.
vec3 position_at(vec2 at, float stored_depth) {
    vec4 point = eye_from_clip * vec4(vec3(at, stored_depth) * 2.0 - 1.0, 1.0);
    return point.xyz / point.w;
}
