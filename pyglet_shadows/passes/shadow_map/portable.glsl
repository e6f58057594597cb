// lookup.glsl with uniforms where it has constants, so that one text serves any atlas.

uniform vec3 own_format;
#define OWN_SIZE own_format.x
#define OWN_QUANTUM own_format.y
#define OWN_PANE_LAYER own_format.z

#include "lookup.glsl"
