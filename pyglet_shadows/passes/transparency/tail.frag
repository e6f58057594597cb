// Sums that do not depend on order, for the surfaces behind the last layer.

#include "pane.glsl"
#include "before_limit.glsl"

layout(location = 0) out vec4 light;    // alpha: the cover that goes with it
layout(location = 1) out vec4 density;  // -log K, which adds where K multiplies

void main() {
    vec4 base = base_color();
    Point point = surface_point();
    Pane pane = fogged(pane_of(base, point), point);
    light = vec4(pane.light, 1.0 - mean(pane.through));
    density = vec4(-log(max(pane.through, 1e-4)), 0.0);
    keep_before_limit(base, 1.0);  // the limit is one of these surfaces
}
