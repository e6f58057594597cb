// For each block of pixels, whether the batches have drawn anything in it.

#include "changes.glsl"

uniform ivec2 last_pixel;
uniform int block_side;

out vec4 fragment;

void main() {
    bool is_touched = false;
    ivec2 first = ivec2(gl_FragCoord.xy) * block_side, last = min(first + block_side - 1, last_pixel);
    for (ivec2 at = first; at.y <= last.y && !is_touched; at = at.x < last.x ? at + ivec2(1, 0) : ivec2(first.x, at.y + 1)) {
        vec3 underlay = underlay_at(at);
        for (int index = 0; index < SAMPLES; ++index) {
            is_touched = is_touched || texelFetch(depth_after, at, index).r != depth_under(at, index)
                      || is_painted(texelFetch(color_after, at, index).rgb, underlay);
        }
    }
    fragment = vec4(is_touched);
}
