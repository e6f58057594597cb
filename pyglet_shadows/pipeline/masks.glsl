// For a snippet that is given the constants and uniforms of ScreenMasks.

uniform sampler2DArray own_masks;
uniform int own_layers[LIGHT_SLOTS];

// 1 - S at this pixel.
vec3 own_mask(int light) {
    if (!among(OWN_LIGHTS, light)) return vec3(0.0);
    return texelFetch(own_masks, ivec3(pixel(), own_layers[light]), 0).rgb;
}
