// What shows where there is no surface: a colour or the environment, behind fog.

#include "pipeline/lighting.glsl"

#ifdef SKY

uniform sampler2D environment_sky;

vec4 background_towards(vec3 direction) {
    const float PI = 3.14159265;
    vec3 way = environment_from_world * direction;
    way.x += 1e-20;  // atan(0, 0) is undefined
    vec2 at = vec2(atan(way.x, -way.z) / (2.0 * PI) + 0.5, atan(length(way.xz), way.y) / PI);
    return vec4(radiance_from_texel * textureLod(environment_sky, at, 0.0).rgb, 1.0);
}

#else

vec4 background_towards(vec3 direction) {
    return vec4(background.rgb, 1.0) * background.a;
}

#endif

// What the ray through `position` would show if it met nothing.
vec4 background_behind(vec3 position) {
    vec3 direction = -direction_to_eye(position);
    vec4 bare = background_towards(direction);
#if defined(SHADES) && !defined(SKY)
    return bare;  // a shadow catcher is no more fogged than the cleared background
#else
    Fog fog = fog_alone(position + direction * horizon_distance);
    vec4 color = vec4(bare.rgb * fog.clear + fog.light, mix(1.0, bare.a, fog.clear));
#ifdef SKY_OVER_FOG
    color = mix(color, bare, sky_share(fog.clear, direction));
#endif
    return color;
#endif
}
