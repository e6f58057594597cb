// The tail as one pane: it lets the right amount through, and shows the mean of its colours.

#include "depths.glsl"

uniform Samples light;
uniform Samples density;
uniform bool is_tinted;  // if not, the density has one channel

layout(location = 0, index = 0) out vec4 added;
layout(location = 0, index = 1) out vec4 through;

void main() {
    vec4 sum = texelFetch(light, ivec2(gl_FragCoord.xy), THIS_SAMPLE);
    vec3 passed = exp(-texelFetch(density, ivec2(gl_FragCoord.xy), THIS_SAMPLE).rgb);
    passed = is_tinted ? passed : passed.rrr;
    through = vec4(passed, dot(passed, vec3(1.0 / 3.0)));
    float cover = 1.0 - through.a;
    added = vec4(sum.rgb * (sum.a > 1e-3 ? cover / sum.a : 1.0), cover);
}
