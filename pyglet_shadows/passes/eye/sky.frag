// A background that is not the same in every direction.

#include "pipeline/screen.glsl"
#include "background.glsl"
#include "output.glsl"

in vec2 uv;

void main() {
    write_fogged(background_behind(position_at(uv, 0.0)), Fog(1.0, vec3(0.0)));
}
