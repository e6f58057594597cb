// The lights, and the functions that passes add to them. Positions are relative to the eye.
//
// A snippet defines one function for each of its roles:
//   shadow   vec3 own_shadow(int light, Point point)    S: how much of that light arrives
//   map      vec3 own_map(Light light, Point point)     the same, given the light itself
//   occlusion  float own_occlusion(Point point)         how much ambient light arrives
//   paint    vec3 own_paint(vec3 color, Point point)    changes the lit colour, before fog
//   fog      Fog own_fog(vec3 position)                 what lies between there and the eye
//   vertex   void own_vertex(vec3 position)             runs in mesh.vert

const int ON_OPAQUE = 0;       // the nearest opaque surface of its pixel
const int ON_TRANSLUCENT = 1;
const int IN_AIR = 2;          // has no normals

struct Point {
    vec3 position;
    vec3 normal;       // for shading
    vec3 face_normal;  // of the triangle itself, on the side of the eye
    float bulge;       // how far the smooth surface may stand off the triangle
    int kind;
};

// The eye sees clear * colour + light.
struct Fog {
    float clear;
    vec3 light;
};

#if LIGHT_COUNT > 0
#define LIGHT_SLOTS LIGHT_COUNT
#else
#define LIGHT_SLOTS 1
#endif

#include "environment.glsl"

uniform vec4 background;
uniform vec4 screen_rect;
uniform vec3 eye_forward;
uniform vec3 light_place[LIGHT_SLOTS];  // a lamp's position, or the way to the sun
uniform vec3 light_color[LIGHT_SLOTS];
uniform vec3 light_attenuation[LIGHT_SLOTS];
uniform vec3 light_back[LIGHT_SLOTS];
uniform vec2 light_cone[LIGHT_SLOTS];
#if PROJECTORS
uniform sampler2DArray light_slides;
uniform mat3 slide_from_light[LIGHT_SLOTS];
uniform float light_slide[LIGHT_SLOTS];
#endif

// Sets of lights are constants, so the compiler drops the code for kinds that are not there.
bool among(int lights, int light) {
    return lights != 0 && ((lights >> light) & 1) != 0;
}

// This fragment's pixel, counted from the corner of the graph's viewport.
ivec2 pixel() {
    return ivec2(gl_FragCoord.xy - screen_rect.xy);
}

vec3 direction_to_eye(vec3 position) {
#if ORTHOGRAPHIC
    return -eye_forward;
#else
    return normalize(-position);
#endif
}

vec3 direction_to_light(int light, vec3 position) {
    if (!among(LAMPS, light)) return light_place[light];
    vec3 offset = light_place[light] - position;
    return offset * inversesqrt(max(dot(offset, offset), 1e-30));
}

// f_att * I: what would arrive if nothing were in the way.
vec3 incoming(int light, vec3 position) {
    vec3 color = light_color[light];
    if (among(LAMPS, light)) {
        float d = distance(light_place[light], position);
        color /= max(dot(light_attenuation[light], vec3(1.0, d, d * d)), 1e-20);
    }
    if (among(CONES, light)) {
        float chord = distance(direction_to_light(light, position), light_back[light]);
        color *= smoothstep(0.0, 1.0, chord * light_cone[light].x + light_cone[light].y);
    }
#if PROJECTORS
    if (among(PROJECTORS, light)) {  // Segal et al. 1992
        vec3 at = slide_from_light[light] * (position - light_place[light]);
        at = vec3(at.xy / max(at.z, 1e-20), light_slide[light]);
#ifdef SHADES
        vec4 slide = texture(light_slides, at);
#else
        vec4 slide = textureLod(light_slides, at, 0.0);  // neighbours may be on other surfaces
#endif
        color *= slide.rgb * slide.a;
    }
#endif
    return color;
}

struct Light {
    int index;  // in frame.emitters
    bool is_sun;
    vec3 place;  // a lamp's position, or the way to the sun
};

Light light_at(int index) {
    return Light(index, !among(LAMPS, index), light_place[index]);
}

vec3 direction_to_light(Light light, vec3 position) {
    return direction_to_light(light.index, position);
}

vec3 incoming(Light light, vec3 position) {
    return incoming(light.index, position);
}

// Runs STATEMENT with `Light light` set to each light that may reach `at`.
#define EACH_LIGHT(at, STATEMENT) for (int each = 0; each < LIGHT_COUNT; ++each) { Light light = light_at(each); STATEMENT; }

#pragma snippets shadow
#pragma snippets map

// S. The darkest answer holds, so two passes on one light never darken twice.
vec3 reaching(int light, Point point) {
    vec3 share = vec3(1.0);
#define DARKEN(hook) share = min(share, hook(light, point));
    EACH_SHADOW(DARKEN)
#define DARKEN_BY_MAP(hook) share = min(share, hook(light_at(light), point));
    EACH_MAP(DARKEN_BY_MAP)
    return share;
}

vec3 reaching(Light light, Point point) {
    return reaching(light.index, point);
}

// Whether any pass shadows it.
#define is_shadowed(light) among(SHADOWED, light.index)

#pragma snippets occlusion

// The share of the ambient light that arrives.
float openness(Point point) {
    float share = 1.0;
#define OCCLUDE(hook) share = min(share, hook(point));
    EACH_OCCLUSION(OCCLUDE)
    return share;
}

#pragma snippets paint

vec3 painted(vec3 color, Point point) {
#define PAINT(hook) color = hook(color, point);
    EACH_PAINT(PAINT)
    return color;
}

#pragma snippets fog

Fog behind(Fog far, Fog near) {
    return Fog(far.clear * near.clear, far.light * near.clear + near.light);
}

Fog fog_alone(vec3 position) {
    Fog fog = Fog(1.0, vec3(0.0));
#define THICKEN(hook) fog = behind(fog, hook(position));
#ifndef UNFOGGED
    EACH_FOG(THICKEN)
#endif
    return fog;
}

// What fog hides altogether must look like the sky behind it.
Fog fog_before(vec3 position) {
    Fog fog = fog_alone(position);
#ifdef SKY_OVER_FOG
    vec3 direction = -direction_to_eye(position);
    float share = sky_share(fog.clear, direction);
    fog = behind(fog, Fog(1.0 - share, share * mirrored_light(direction)));
#endif
    return fog;
}
