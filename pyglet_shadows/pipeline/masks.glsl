// For a snippet that is given the uniforms of ScreenMasks.

uniform sampler2DArray own_masks;
uniform int own_layers;  // an address in the table of lights

// 1 - S at this pixel.
vec3 own_mask(int light) {
    int layer = int(table_row(own_layers + light).x);
    return layer < 0 ? vec3(0.0) : texelFetch(own_masks, ivec3(pixel(), layer), 0).rgb;
}
