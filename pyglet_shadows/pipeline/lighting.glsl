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

#include "environment.glsl"
#include "lights.glsl"

uniform vec4 background;
uniform vec4 screen_rect;
uniform vec3 eye_forward;

// This fragment's pixel, counted from the corner of the graph's viewport.
ivec2 pixel() {
    return ivec2(gl_FragCoord.xy - screen_rect.xy);
}

vec3 direction_to_eye(vec3 position) {
    return ORTHOGRAPHIC != 0 ? -eye_forward : normalize(-position);
}

#pragma snippets shadow
#pragma snippets map

// S. The darkest answer holds, so two passes on one light never darken twice.
vec3 reaching(Light light, Point point, Point in_maps) {
    vec3 share = vec3(1.0);
#define DARKEN(hook) share = min(share, hook(light.index, point));
    EACH_SHADOW(DARKEN)
#define DARKEN_BY_MAP(hook) share = min(share, hook(light, in_maps));
    EACH_MAP(DARKEN_BY_MAP)
    return share;
}

vec3 reaching(Light light, Point point) {
    return reaching(light, point, point);
}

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
