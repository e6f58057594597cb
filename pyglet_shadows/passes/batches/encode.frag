// The canvas as a window would hold it, for batches to blend with.

#include "pipeline/samples.glsl"
#include "pipeline/srgb.glsl"

uniform Samples color;

out vec4 fragment;

void main() {
    fragment = vec4(srgb_from_linear(texelFetch(color, ivec2(gl_FragCoord.xy), 0).rgb), 1.0);
}
