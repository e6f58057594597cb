// The surfaces of one layer, blended with a factor for each channel.

#include "pane.glsl"

#if TRANSPARENCY == REFRACTIVE && defined(EXITS)
#define REFRACTS
#include "refraction.glsl"
#endif

layout(location = 0, index = 0) out vec4 light;
layout(location = 0, index = 1) out vec4 through;

void main() {
    vec4 base = base_color();
    Point point = surface_point();
    Pane pane = pane_of(base, point);
#ifdef REFRACTS
    // It brings the light from behind itself, so that none is left to the blend.
    Refraction seen = refraction_at(point);
    pane.through *= 1.0 - seen.reflected;
    vec3 mirrored = reflect(-direction_to_eye(point.position), point.normal);
    pane.light += (1.0 - base.a) * seen.reflected * surroundings(mirrored);
    pane = fogged(pane, point);
    float hidden = mean(pane.through) * (1.0 - seen.behind.a);
    light = vec4(pane.light + pane.through * seen.behind.rgb, 1.0 - hidden);
    through = vec4(0.0);
#else
    pane = fogged(pane, point);
    light = vec4(pane.light, 1.0 - mean(pane.through));
    through = vec4(pane.through, mean(pane.through));
#endif
    // The layer's depth has left holes out, unless another surface lies just there.
#if CUT_OUT == 0 || SAMPLES == 1
    if (is_cut_away(base)) discard;
#endif
}
