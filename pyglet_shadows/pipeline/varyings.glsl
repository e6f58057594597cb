// What mesh.vert hands to a fragment shader.

#ifdef VERTEX_STAGE
#define VARYING out
#else
#define VARYING in
#endif

#define NEEDS_COLOR (SHADES != 0 || CUT_OUT != 0 || TRANSPARENCY != 0)

#if NEEDS_COLOR
flat VARYING vec4 instance_color;
#endif
// Centroid, or under MSAA it would be read from beyond the edge of the triangle.
#if VERTEX_COLORS
centroid VARYING vec4 mesh_color;
#endif
#if NEEDS_UV
VARYING vec2 mesh_uv;
#if HAS_UV2
VARYING vec2 mesh_uv2;
#endif
#endif
#if NORMAL_MAP != 0 && HAS_TANGENT != 0
VARYING vec4 mesh_tangent;  // w: to which side of it the bitangent lies
#endif
#if SHADES
VARYING vec3 eye_position;  // relative to the eye, along the world's axes or ALONG_SUN
VARYING vec4 mesh_normal;   // w: the bulge
#endif
#if TRANSPARENCY == REFRACTIVE
VARYING float thickness_scale;  // how the node stretches what lies under the surface
#endif
