// The illumination equation, for a fragment of mesh.vert:
//   I = Ia Ka + sum of S f_att I (Kd N.L + Ks (R.V)^n)

#include "coverage.glsl"
#include "lighting.glsl"

uniform vec4 material_specular;  // Ks, and n
uniform vec3 material_emissive;

#if EMISSIVE_MAP
uniform sampler2D emissive_map;
uniform mat3 emissive_map_from_uv;
#endif

#if NORMAL_MAP
uniform sampler2D normal_map;
uniform mat3 normal_map_from_uv;

// The tangents are the gradients of u and v on the surface, so that meshes need not bring any.
vec3 mapped_normal(vec3 normal) {
    vec2 at = map_coordinates(normal_map_from_uv);
    vec3 bump = texture(normal_map, at).xyz * 2.0 - 1.0;
    vec3 across = dFdx(eye_position), up = dFdy(eye_position);
    float handedness = dot(cross(across, up), normal) < 0.0 ? -1.0 : 1.0;
    mat2x3 gradients = handedness * (outerProduct(cross(up, normal), dFdx(at))
                                     + outerProduct(cross(normal, across), dFdy(at)));
    for (int axis = 0; axis < 2; ++axis) {
        gradients[axis] *= inversesqrt(max(dot(gradients[axis], gradients[axis]), 1e-36));
    }
    return normalize(gradients * bump.xy + normal * max(bump.z, 1e-3));
}
#endif

// The sign of dFdy differs between a window and a texture, and some drivers get it wrong.
vec3 face_normal() {
    vec3 normal = normalize(cross(dFdx(eye_position), dFdy(eye_position)));
    return dot(normal, ORTHOGRAPHIC != 0 ? eye_forward : eye_position) > 0.0 ? -normal : normal;
}

// No bump catches a light that is behind the surface itself. The ramp keeps a round surface from
// ending in a hard line, and is 1 wherever a bump leans no more to the light than its base.
float above_horizon(float facing, vec3 to_light) {
#if NORMAL_MAP != 0 && IS_SURFACE != 0
    float base = dot(normalize(mesh_normal.xyz), gl_FrontFacing ? to_light : -to_light);
    return clamp(16.0 * base / max(facing, 1e-6), 0.0, 1.0);
#else
    return 1.0;
#endif
}

Point surface_point() {
    Point point;
    point.position = eye_position;
    point.kind = TRANSPARENCY == 0 || CATCHER != 0 ? ON_OPAQUE : ON_TRANSLUCENT;
#if IS_SURFACE
    vec3 normal = normalize(mesh_normal.xyz);
#if NORMAL_MAP
    normal = mapped_normal(normal);
#endif
    point.normal = gl_FrontFacing ? normal : -normal;
    point.face_normal = face_normal();
    point.bulge = gl_FrontFacing ? mesh_normal.w : 0.0;
#else
    point.normal = point.face_normal = direction_to_eye(eye_position);
    point.bulge = 0.0;
#endif
    return point;
}

struct Reflection {
    vec3 diffuse;     // to be multiplied by the surface's colour
    vec3 unshadowed;  // what that would be if S were 1
    vec3 added;       // highlights and emission
};

void add_light(Light light, Point point, inout Reflection sum) {
    vec3 to_light = direction_to_light(light, point.position);
    float facing = max(dot(point.normal, to_light), 0.0);
    vec3 arriving = incoming(light, point.position) * above_horizon(facing, to_light);
    sum.unshadowed += arriving * facing;
#if RECEIVES
    arriving *= reaching(light, point);
#endif
    sum.diffuse += arriving * facing;
#if SPECULAR
    float aim = dot(reflect(-to_light, point.normal), direction_to_eye(point.position));
    // Phong's lobe would end in a hard line where the surface turns from the light.
    float lobe = pow(max(aim, 1e-9), material_specular.w) * min(facing * 32.0, 1.0);
    sum.added += arriving * material_specular.rgb * lobe;
#endif
}

Reflection reflection_at(Point point) {
    Reflection sum = Reflection(ambient, ambient, vec3(0.0));
#if UNLIT != 0 && CATCHER == 0
    sum.diffuse = vec3(1.0);
#else
    EACH_LIGHT(point.position, add_light(light, point, sum))
#endif
#if EMISSIVE != 0 && EMISSIVE_MAP != 0
    sum.added += material_emissive * texture(emissive_map, map_coordinates(emissive_map_from_uv)).rgb;
#elif EMISSIVE != 0
    sum.added += material_emissive;
#endif
    return sum;
}
