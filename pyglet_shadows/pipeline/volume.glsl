// What lies under a refractive surface, as in glTF's KHR_materials_volume.

uniform float material_thickness;
uniform vec3 material_absorption;

#if THICKNESS_MAP
uniform sampler2D thickness_map;
uniform mat3 thickness_map_from_uv;
#endif

// In the world's units.
float thickness() {
    float depth = material_thickness * max(thickness_scale, 0.0);
#if THICKNESS_MAP
    depth *= texture(thickness_map, map_coordinates(thickness_map_from_uv)).g;
#endif
    return depth;
}

// Beer's law.
vec3 unabsorbed() {
    return exp(-material_absorption * thickness());
}
