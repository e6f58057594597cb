// The rectangle around the blocks that the batches have touched, or the four that surround it.

uniform sampler2D touched;
uniform ivec2 last_pixel;
uniform int block_side;

void main() {
    ivec2 size = textureSize(touched, 0), low = size, high = ivec2(0);
    for (int i = 0; i < size.x * size.y; ++i) {
        ivec2 block = ivec2(i % size.x, i / size.x);
        if (texelFetch(touched, block, 0).r > 0.5) {
            low = min(low, block);
            high = max(high, block + 1);
        }
    }
    vec2 to_screen = float(block_side) / vec2(last_pixel + 1);
    vec4 rect = min(vec4(low, max(high, low)) * to_screen.xyxy, 1.0);
#if OUTSIDE
    int side = gl_VertexID / 6;
    rect = side == 0 ? vec4(0.0, 0.0, 1.0, rect.y)
         : side == 1 ? vec4(0.0, rect.w, 1.0, 1.0)
         : side == 2 ? vec4(0.0, rect.y, rect.x, rect.w)
                     : vec4(rect.z, rect.y, 1.0, rect.w);
#endif
    int corner = gl_VertexID % 3 + gl_VertexID % 6 / 3;
    gl_Position = vec4(mix(rect.xy, rect.zw, vec2(corner & 1, corner >> 1)) * 2.0 - 1.0, 1.0, 1.0);
}
