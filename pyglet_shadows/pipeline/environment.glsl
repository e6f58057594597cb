// The light from all round: an Environment's, or else the same from every side.

uniform vec3 ambient;  // of an Environment, its mean
uniform float horizon_distance;

#ifdef ENVIRONMENT_LEVELS

uniform sampler2D environment_atlas;  // panorama.py describes it
uniform vec3 environment_floor;       // the radiance that comes from every side
uniform mat3 environment_from_world;
uniform mat3 radiance_from_texel;

// In 0..1 across a level.
vec2 octahedral(vec3 direction) {
    vec3 way = environment_from_world * direction;
    way /= max(abs(way.x) + abs(way.y) + abs(way.z), 1e-20);
    vec2 outward = step(0.0, way.xz) * 2.0 - 1.0;
    return (way.xz + outward * max(-way.y, 0.0)) * 0.5 + 0.5;
}

vec3 environment_texel(vec2 at, float level) {
    const float LAST_HALVED = log2(ENVIRONMENT_LARGEST / ENVIRONMENT_SMALLEST);
    float side = max(ENVIRONMENT_LARGEST * exp2(-level), ENVIRONMENT_SMALLEST);
    float left = 2.0 * (ENVIRONMENT_LARGEST - side) + side * max(level - LAST_HALVED, 0.0);
    vec2 texel = vec2(left, 0.0) + 0.5 + at * (side - 1.0);
    return textureLod(environment_atlas, texel / vec2(textureSize(environment_atlas, 0)), 0.0).rgb;
}

// Ia: what a white matte surface with this normal shows.
vec3 ambient_light(vec3 normal) {
    return radiance_from_texel * environment_texel(octahedral(normal), ENVIRONMENT_LEVELS - 1.0);
}

// The radiance from one direction.
vec3 mirrored_light(vec3 direction) {
    return radiance_from_texel * environment_texel(octahedral(direction), 0.0);
}

// The same, as a surface of this roughness blurs it.
vec3 mirrored_light(vec3 direction, float roughness) {
    vec2 at = octahedral(direction);
    float level = roughness * (ENVIRONMENT_LEVELS - 1.0);
    float sharper = min(floor(level), ENVIRONMENT_LEVELS - 2.0);
    return radiance_from_texel
         * mix(environment_texel(at, sharper), environment_texel(at, sharper + 1.0), level - sharper);
}

#else

vec3 ambient_light(vec3 normal) {
    return ambient;
}

vec3 mirrored_light(vec3 direction, float roughness) {
    return ambient;
}

#endif

#ifdef SKY_OVER_FOG

// Fog with no top would hide the whole sky. So where it has hidden nearly all else, it gives way
// to the sky as a layer of mist does: not at all at the horizon, and wholly overhead.
float sky_share(float clear, vec3 direction) {
    const float LAYER = 0.12;  // its optical depth, straight up
    float rise = max((environment_from_world * direction).y, 1e-4);
    return exp(LAYER - LAYER / rise) * (1.0 - smoothstep(0.0, 0.25, clear));
}

#endif
