#include "pipeline/surface.glsl"
#include "output.glsl"
#if CATCHER
#include "background.glsl"
#endif

void main() {
    vec4 base = base_color();
    Point point = surface_point();
    Reflection light = reflection_at(point, base);
    Fog fog = fog_before(point.position);
#if CATCHER
    // The background, under a black veil as dense as the shadow. Fog thins the veil.
    const vec3 luminance = vec3(0.2126, 0.7152, 0.0722);
    float lost = dot(light.unshadowed - light.diffuse, luminance);
    float veil = fog.clear * lost / max(dot(light.unshadowed, luminance), 1e-9);
    vec4 color = mix(background_behind(point.position), vec4(0.0, 0.0, 0.0, 1.0), veil);
    fog = Fog(1.0, vec3(0.0));
#else
    vec4 color = vec4(base.rgb * light.diffuse + light.added, 1.0);
#endif
#if RECEIVES
    color.rgb = painted(color.rgb, point);
#endif
    write_fogged(color, fog);
#if CUT_OUT
    if (is_cut_away(base)) discard;
#endif
}
