// The textures of atlas.py. All of a graph's maps share them, since texture units are few.

uniform sampler2DArray shadow_depths;
uniform sampler2DArray shadow_tints;  // only where there is glass
