// The surfaces of one layer, blended with a factor for each channel.

#include "pane.glsl"
#if TRANSPARENCY == REFRACTIVE
#include "refraction.glsl"
#else
uniform sampler2D opaque_depth;
#endif

layout(location = 0, index = 0) out vec4 light;
layout(location = 0, index = 1) out vec4 through;

void main() {
    vec4 base = base_color();
    Point point = surface_point();
    Pane pane = pane_of(base, point);
#if TRANSPARENCY == REFRACTIVE
    // It brings the light from behind itself, so that none is left to the blend.
    Refraction seen = refraction_at(point);
    pane.through *= 1.0 - seen.reflected;
    pane.light += (1.0 - base.a) * seen.reflected * surroundings();
    pane = fogged(pane, point);
    float hidden = mean(pane.through) * (1.0 - seen.behind.a);
    light = vec4(pane.light + pane.through * seen.behind.rgb, 1.0 - hidden);
    through = vec4(0.0);
#else
    pane = fogged(pane, point);
    light = vec4(pane.light, 1.0 - mean(pane.through));
    through = vec4(pane.through, mean(pane.through));
#endif
    // Where a layer is empty it holds the opaque depth, which a surface may happen to equal.
    float opaque = texelFetch(opaque_depth, ivec2(gl_FragCoord.xy), 0).r;
    if (is_cut_away(base) || gl_FragCoord.z >= opaque) discard;
}
