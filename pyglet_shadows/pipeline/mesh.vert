// The vertex shader of every pass that draws the scene's instances.

#include "instance.glsl"
#include "varyings.glsl"

uniform mat4 clip_from_origin;

invariant gl_Position;  // passes compare their depths for equality

#ifdef CLIPS
uniform vec4 clip_planes[2];  // relative to the origin
out float gl_ClipDistance[2];
#endif

#if SHADES
uniform vec3 eye_from_origin;
uniform vec3 eye_forward;
#ifdef ALONG_SUN
uniform mat3 sun_from_world;
#endif

#pragma snippets vertex

vec4 placed_normal(vec3 unplaced, mat3 rows) {
    mat3 turn = cofactors(rows);
    vec3 normal = unplaced * turn;
    float volume = dot(rows[0], turn[0]);
    float shrink = inversesqrt(max(dot(normal, normal), 1e-36));
    return vec4(normal, vertex_normal.w * volume) * (volume < 0.0 ? -shrink : shrink);
}
#endif

void main() {
    Vertex vertex = mesh_vertex();
    mat3x4 matrix = instance_matrix();
    vec4 position = vec4(vec4(vertex.position, 1.0) * matrix, 1.0);
    gl_Position = clip_from_origin * position;
#if !IS_SURFACE
    gl_PointSize = 3.0;
#endif
#ifdef CLIPS
    gl_ClipDistance[0] = dot(clip_planes[0], position);
    gl_ClipDistance[1] = dot(clip_planes[1], position);
#endif
#if NEEDS_COLOR
    instance_color = instance_row(3);
#endif
#if VERTEX_COLORS
    mesh_color = vertex_color;
#endif
#if NEEDS_UV
    mesh_uv = vertex_uv;
#if HAS_UV2
    mesh_uv2 = vertex_uv2;
#endif
#endif
#if NORMAL_MAP != 0 && HAS_TANGENT != 0
    float side = determinant(mat3(matrix)) < 0.0 ? -vertex.tangent.w : vertex.tangent.w;
    mesh_tangent = vec4(vertex.tangent.xyz * mat3(matrix), side);
#endif
#if TRANSPARENCY == REFRACTIVE
    thickness_scale = length(vec4(vertex.normal, 0.0) * matrix);
#endif
#if SHADES
    eye_position = position.xyz + eye_from_origin;
    mesh_normal = placed_normal(vertex.normal, mat3(matrix));
#ifdef ALONG_SUN
    eye_position = sun_from_world * eye_position;
    mesh_normal.xyz = sun_from_world * mesh_normal.xyz;
#if NORMAL_MAP != 0 && HAS_TANGENT != 0
    mesh_tangent.xyz = sun_from_world * mesh_tangent.xyz;
#endif
#endif
#define RUN(hook) hook(eye_position);
    EACH_VERTEX(RUN)
#endif
}
