// The depth of what each pixel shows, and of what that hides; the first again if it hides nothing.

#include "depths.glsl"

uniform sampler2D hidden_depth;

out vec4 depths;

void main() {
    float shown = nearest_in(opaque_depth), hidden = texelFetch(hidden_depth, ivec2(gl_FragCoord.xy), 0).r;
    depths = vec4(shown, hidden < 1.0 ? hidden : shown, 0.0, 0.0);
}
