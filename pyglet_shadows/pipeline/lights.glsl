// The lights: suns in uniforms, which keeps a plain sunlit frame fast, and lamps in a table.
// With TABLE_SUNS the suns come from the table too, so that one text serves for any lights.

#include "lamp_lists.glsl"

#if SUNS > 0
#define SUN_SLOTS SUNS
#else
#define SUN_SLOTS 1
#endif

uniform vec4 sun_places[SUN_SLOTS];  // the way to it, and its index
uniform vec4 sun_colors[SUN_SLOTS];  // and whether it is shadowed
uniform int light_records;
#if SPECIALIZED
// While a graph's one lamp has no range, that is in uniforms too.
uniform vec4 lone_lamp[LIGHT_RECORD];
uniform int lone_index;
#endif
#if PROJECTORS
uniform sampler2DArray light_slides;
// From a surface's point to those of the next pixels, for the slides' mipmaps.
mat2x3 pixel_steps = mat2x3(0.0);
#endif

struct Light {
    int index;  // in frame.emitters
    int slot;   // a sun's place among the suns
    bool is_sun;
    bool is_shadowed;  // by any pass
    vec3 place;        // a lamp's position, or the way to the sun
    vec3 color;
    float per_range;  // 0 if it has none
};

Light sun_in_slot(int slot) {
    vec4 place = sun_places[slot], color = sun_colors[slot];
#ifdef ALONG_SUN
    place.xyz = vec3(0.0, 0.0, 1.0);
#endif
    return Light(LAMPS != 0 ? int(place.w) : slot, slot, true, color.w > 0.0, place.xyz, color.rgb, 0.0);
}

// One row of a lamp's record.
vec4 light_row(int index, int row) {
#if SPECIALIZED
    return lone_lamp[row];
#else
    return table_row(light_records + LIGHT_RECORD * index + row);
#endif
}

Light light_of(int index, vec4 place, vec4 color, bool may_be_sun) {
    int flags = int(color.w);
    bool is_sun = may_be_sun && (flags & LIGHT_IS_SUN) != 0;
    return Light(index, 0, is_sun, (flags & LIGHT_IS_SHADOWED) != 0, place.xyz, color.rgb, place.w);
}

Light lamp_at(int index) {
    return light_of(index, light_row(index, 0), light_row(index, 1), TABLE_SUNS != 0);
}

Light light_at(int index) {
#if LAMPS
    int record = light_records + LIGHT_RECORD * index;
    return light_of(index, table_row(record), table_row(record + 1), true);
#else
    return sun_in_slot(index);
#endif
}

// Runs STATEMENT with `Light light` set to each light that reaches `at`. Lamps differ from one
// pixel to the next, so it must take no derivatives.
#define EACH_LIGHT(at, STATEMENT) { EACH_SUN(STATEMENT) EACH_LAMP(lamps_near(at), STATEMENT) }
// The same for a stretch of this pixel's ray, if the frame's shading has `lights_air`.
#define EACH_LIGHT_ALONG(start, end, STATEMENT) { EACH_SUN(STATEMENT) EACH_LAMP(lamps_along(start, end), STATEMENT) }
#if SUNS > 0
#define EACH_SUN(STATEMENT) for (int each = 0; each < SUNS; ++each) { Light light = sun_in_slot(each); STATEMENT; }
#else
#define EACH_SUN(STATEMENT)
#endif
#if SPECIALIZED
#define EACH_LAMP(WALK, STATEMENT) Light light = lamp_at(lone_index); STATEMENT;
#elif LAMPS
#define EACH_LAMP(WALK, STATEMENT) LampWalk walk = WALK; int each = next_lamp(walk); EACH_FOUND(STATEMENT)
#define EACH_FOUND(STATEMENT) if (each >= 0) do { Light light = lamp_at(each); STATEMENT; each = next_lamp(walk); } while (each >= 0);
#else
#define EACH_LAMP(WALK, STATEMENT)
#endif

bool is_shadowed(Light light) {
    return light.is_shadowed;
}

float light_range(Light light) {
    return 1.0 / max(light.per_range, 1e-30);
}

// The way that its light travels, and the cosine of its cone's half angle: -1 if it has none.
vec4 cone_of(Light light) {
#if CONES
    if (light.is_sun) return vec4(-light.place, -1.0);
    vec4 back = light_row(light.index, 3);
    float chord = back.w < 0.0 ? light_row(light.index, 2).w / back.w : 2.0;
    return vec4(-back.xyz, 1.0 - 0.5 * chord * chord);
#else
    return vec4(0.0, 0.0, -1.0, -1.0);
#endif
}

vec3 direction_to_light(Light light, vec3 position) {
    if (light.is_sun) return light.place;
    vec3 offset = light.place - position;
    return offset * inversesqrt(max(dot(offset, offset), 1e-30));
}

#if PROJECTORS
// What a spot's image lets through along `ray` (Segal et al. 1992).
vec3 slide_color(Light light, vec3 back, vec3 ray) {
    vec4 slide = light_row(light.index, 4);  // the image's right, over its width; and its layer
    mat3 axes = mat3(slide.xyz, cross(back, slide.xyz), -back);
    vec3 here = ray * axes, across = pixel_steps[0] * axes, up = pixel_steps[1] * axes;
    float depth = max(here.z, 1e-20);
    vec2 at = here.xy / depth;
    vec4 color = textureGrad(light_slides, vec3(at + 0.5, slide.w),
                             (across.xy - at * across.z) / depth, (up.xy - at * up.z) / depth);
    return slide.w < 0.0 ? vec3(1.0) : color.rgb * color.a;
}
#endif

// f_att * I: what would arrive if nothing were in the way.
vec3 incoming(Light light, vec3 position) {
    vec3 color = light.color;
#if LAMPS
    if (light.is_sun) return color;
    vec4 attenuation = light_row(light.index, 2);
    float d = distance(light.place, position), out_squared = d * light.per_range * (d * light.per_range);
    color *= max(1.0 - out_squared * out_squared, 0.0) / max(dot(attenuation.xyz, vec3(1.0, d, d * d)), 1e-20);
#if CONES
    vec4 back = light_row(light.index, 3);
    float chord = distance(direction_to_light(light, position), back.xyz);
    color *= smoothstep(0.0, 1.0, chord * back.w + attenuation.w);
#if PROJECTORS
    color *= slide_color(light, back.xyz, position - light.place);
#endif
#endif
#endif
    return color;
}

vec3 direction_to_light(int light, vec3 position) {
    return direction_to_light(light_at(light), position);
}

vec3 incoming(int light, vec3 position) {
    return incoming(light_at(light), position);
}
