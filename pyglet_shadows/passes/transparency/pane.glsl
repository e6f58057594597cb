// What a translucent surface does to the picture behind it: light + through * behind.

#include "pipeline/surface.glsl"

struct Pane {
    vec3 light;
    vec3 through;
};

Pane pane_of(vec4 base, Point point) {
    Reflection reflection = reflection_at(point, base);
    vec3 diffuse = base.rgb * reflection.diffuse;
#if RECEIVES
    diffuse = painted(diffuse, point);
#endif
#if TRANSPARENCY == INTERPOLATED || TRANSPARENCY == ADDITIVE
    vec3 light = base.a * (diffuse + reflection.added);
#elif TRANSPARENCY == FILTERED
    vec3 light = diffuse + reflection.added;
#else
    vec3 light = base.a * diffuse + reflection.added;  // clear glass still has its highlight
#endif
    return Pane(light, transmittance(base));
}

// What lies behind has its fog already, including that between the pane and the eye. The pane
// hides some of that fog, which is in front of it, so it is put back.
Pane fogged(Pane pane, Point point) {
    Fog fog = fog_before(point.position);
    return Pane(min(pane.light * fog.clear + (1.0 - pane.through) * fog.light, 6e4), pane.through);
}

float mean(vec3 channels) {
    return dot(channels, vec3(1.0 / 3.0));
}
