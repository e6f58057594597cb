// That surface, lit.

#include "pane.glsl"

out vec4 fragment;

void main() {
    Point point = surface_point();
    point.kind = ON_TRANSLUCENT;  // what passes have worked out for this pixel is not about it
    fragment = vec4(fogged(pane_of(vec4(base_color().rgb, 1.0), point), point).light, 1.0);
}
