// A blob's shade on the surface that this pixel shows.

#include "blob.glsl"
#include "pipeline/screen.glsl"

uniform sampler2D depths;
uniform sampler2D surface_owners;
uniform float opacity;

flat in int blob_index;

out vec4 fragment;

#if PICTURE
uniform sampler2D picture;
uniform mat3 picture_from_uv;
uniform vec4 pixel_width;  // in the world, as a plane's function of the position

float density(vec2 at, vec2 radii, vec3 position) {
    // Derivatives would jump at every silhouette.
    vec2 texels = vec2(textureSize(picture, 0)) / (2.0 * radii);
    float level = log2(max(texels.x, texels.y) * dot(pixel_width, vec4(position, 1.0)));
    vec2 uv = (picture_from_uv * vec3(0.5 + 0.5 * at, 1.0)).xy;
    return max(abs(at.x), abs(at.y)) < 1.0 ? textureLod(picture, uv, level).r : 0.0;
}
#else
float density(vec2 at, vec2 radii, vec3 position) {
    return 1.0 - smoothstep(0.3, 1.0, length(at));
}
#endif

void main() {
    Blob blob = blob_at(blob_index);
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float depth = texelFetch(depths, pixel, 0).r;
    if (depth == 1.0 || texelFetch(surface_owners, pixel, 0).r == blob.node) discard;

    vec3 position = position_at(gl_FragCoord.xy / vec2(textureSize(depths, 0)), depth);
    vec3 local = (position - blob.center) * blob.axes;
    vec2 radii = radii_at(blob, local.z);
    float rise = smoothstep(0.0, 0.5 * blob.foot, local.z);  // nothing above its node's middle
    float fade = clamp(1.0 - (local.z - blob.foot) / blob.reach, 0.0, 1.0);
    fragment = vec4(opacity * rise * fade * density(local.xy / radii, radii, position));
}
