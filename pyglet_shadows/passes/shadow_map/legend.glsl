// The colours of the explaining views.

#include "pipeline/srgb.glsl"

vec3 tile_color(int index) {
    return 0.55 + 0.45 * cos(float(index) * 2.4 + vec3(0.0, 2.1, 4.2));
}

// Grey for a stored depth: black at the near plane and white at the far one, in even steps of
// distance. `crowding` is 1 - near/far in a lamp's map, and 0 in the sun's.
vec3 depth_color(float depth, float crowding) {
    return linear_from_srgb(vec3(depth * (1.0 - crowding) / (1.0 - depth * crowding)));
}
