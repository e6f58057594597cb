// One sample of the canvas, as a picture of its own.

#include "pipeline/samples.glsl"

uniform Samples color;
uniform Samples depth;
uniform int sample_index;

out vec4 fragment;

void main() {
    fragment = texelFetch(color, ivec2(gl_FragCoord.xy), sample_index);
    gl_FragDepth = texelFetch(depth, ivec2(gl_FragCoord.xy), sample_index).r;
}
