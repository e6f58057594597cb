// Fire and glows: light that is added, and hides nothing.

#include "pane.glsl"
#include "before_limit.glsl"

layout(location = 0, index = 0) out vec4 light;
layout(location = 0, index = 1) out vec4 through;

void main() {
    vec4 base = base_color();
    Point point = surface_point();
    vec3 glow = fogged(pane_of(base, point), point).light;
    // Over a clear background, light with no alpha would be lost.
    light = vec4(glow, min(max(glow.r, max(glow.g, glow.b)), 1.0));
    through = vec4(vec3(1.0), 1.0 - light.a);
    keep_before_limit(base, 0.0);
}
