// The background behind fog that is not the same in every direction.

#include "pipeline/lighting.glsl"
#include "pipeline/screen.glsl"
#include "output.glsl"

in vec2 uv;

const float HORIZON = 1e4;  // far past the far plane, so that fitting that changes nothing

void main() {
    vec3 near = position_at(uv, 0.0);
    vec3 far_away = near + (position_at(uv, 0.999) - near) * HORIZON;
    write_fogged(vec4(background.rgb, 1.0) * background.a, fog_before(far_away));
}
