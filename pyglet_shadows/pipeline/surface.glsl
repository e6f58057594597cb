// The illumination equation, for a fragment of mesh.vert:
//   I = Ia Ka + sum of S f_att I (Kd N.L + Ks (R.V)^n)
// or the same sum with a physical model in place of Phong's.

#define HAS_PATCH
#include "patch.glsl"
#include "coverage.glsl"
#include "lighting.glsl"

uniform vec3 material_emissive;

#if EMISSIVE_MAP
uniform sampler2D emissive_map;
uniform mat3 emissive_map_from_uv;
#endif

#if NORMAL_MAP
#include "normal_map.glsl"
#endif

// The sign of dFdy differs between a window and a texture, and some drivers get it wrong.
vec3 face_normal(mat2x3 footprint) {
    vec3 normal = normalize(cross(footprint[0], footprint[1]));
    return dot(normal, ORTHOGRAPHIC != 0 ? eye_forward : eye_position) > 0.0 ? -normal : normal;
}

// No bump catches a light that is behind the surface itself. The ramp keeps a round surface from
// ending in a hard line, and is 1 wherever a bump leans no more to the light than its base.
float above_horizon(float facing, vec3 to_light) {
#if NORMAL_MAP != 0 && IS_SURFACE != 0
    return clamp(16.0 * dot(this_patch.smooth_normal, to_light) / max(facing, 1e-6), 0.0, 1.0);
#else
    return 1.0;
#endif
}

Point surface_point() {
    Point point;
    point.position = eye_position;
    point.kind = TRANSPARENCY == 0 || CATCHER != 0 ? ON_OPAQUE : ON_TRANSLUCENT;
    this_patch = Patch(vec3(0.0), mat2x3(dFdx(eye_position), dFdy(eye_position)));
#if IS_SURFACE
    point.face_normal = face_normal(this_patch.footprint);
#ifdef FLAT_SHADED  // this needs no vertices of its own, and stays right however the mesh is deformed
    vec3 normal = gl_FrontFacing ? point.face_normal : -point.face_normal;
#else
    vec3 normal = normalize(mesh_normal.xyz);
#endif
    this_patch.smooth_normal = gl_FrontFacing ? normal : -normal;
#if NORMAL_MAP
    normal = mapped_normal(normal);
#endif
    point.normal = gl_FrontFacing ? normal : -normal;
    point.bulge = mesh_normal.w;
#else
    point.normal = point.face_normal = direction_to_eye(eye_position);
    point.bulge = 0.0;
#endif
    return point;
}

// What a shading model makes of some light.
struct Response {
    vec3 diffuse;  // to be multiplied by the surface's colour
    vec3 specular;
};

#if defined(PHYSICAL) && CATCHER == 0
#include "physical.glsl"
#else
#include "phong.glsl"
#endif

struct Reflection {
    vec3 diffuse;     // to be multiplied by the surface's colour
    vec3 unshadowed;  // what that would be with no shadow and no occlusion
    vec3 added;       // highlights and emission
};

void add_light(Light light, Point point, Finish finish, inout Reflection sum) {
    vec3 to_light = direction_to_light(light, point.position);
    float facing = max(dot(point.normal, to_light), 0.0);
    Response response = response_to_light(finish, point, to_light, facing);
    vec3 arriving = incoming(light, point.position) * above_horizon(facing, to_light);
    sum.unshadowed += arriving * response.diffuse;
#if RECEIVES
    arriving *= reaching(light, point);
#endif
    sum.diffuse += arriving * response.diffuse;
#if SPECULAR != 0 || defined(PHYSICAL)
    sum.added += arriving * response.specular;
#endif
}

Reflection reflection_at(Point point, vec4 base) {
#if UNLIT != 0 && CATCHER == 0
    Reflection sum = Reflection(vec3(1.0), vec3(1.0), vec3(0.0));
#else
    Finish finish = finish_of(base.rgb);
    // The clear share of glass mirrors its surroundings where it is refracted.
    Response around = response_to_surroundings(finish, point, TRANSPARENCY == REFRACTIVE ? base.a : 1.0);
    float open = min(finish.openness, openness(point));
    Reflection sum = Reflection(open * around.diffuse, around.diffuse, open * around.specular);
#if PROJECTORS
    pixel_steps = mat2x3(dFdx(eye_position), dFdy(eye_position));
#endif
    EACH_LIGHT(point.position, add_light(light, point, finish, sum))
#endif
#if EMISSIVE != 0 && EMISSIVE_MAP != 0
    sum.added += material_emissive * texture(emissive_map, map_coordinates(emissive_map_from_uv)).rgb;
#elif EMISSIVE != 0
    sum.added += material_emissive;
#endif
    return sum;
}
