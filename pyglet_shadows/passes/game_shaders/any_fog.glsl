// fog.glsl with uniforms where it has constants, so that one text serves any FogPass.

uniform ivec3 own_modes;
uniform ivec3 own_options;
#define OWN_LINEAR own_modes.x
#define OWN_EXP own_modes.y
#define OWN_EXP2 own_modes.z
#define OWN_RADIAL own_options.x
#define OWN_BY_HEIGHT own_options.y
#define OWN_SHAFT_STEPS own_options.z

#include "passes/fog/fog.glsl"
