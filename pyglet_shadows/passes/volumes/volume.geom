// A triangle's shadow volume, less the sides that its neighbours' volumes would cancel.
// Corners 0, 2 and 4 are its own; 1, 3 and 5 lie across its edges.

layout(triangles_adjacency) in;
layout(triangle_strip, max_vertices = 18) out;

in Corner {
    vec3 position;
    vec4 near_end;
    vec4 far_end;
    flat int index;
    flat int handedness;
} corners[];

uniform vec4 light;  // homogeneous, relative to the origin
uniform bool casts_from_back;  // faces that are turned to the light cast nothing
uniform mat4 origin_from_clip;
uniform vec2 screen_size;

const float DEPTH_STEP = 1.0 / 8388608.0;  // of 24 bits, from -1 to 1

// 1 if the triangle faces the light, -1 if it faces away, 0 if neither. It is worked out in the
// order of the indices, so that a triangle and its neighbours all round it the same way.
int facing(vec3 a, vec3 b, vec3 c, ivec3 indices) {
    ivec3 rising = sign(indices.yzx - indices);
    ivec3 rank = (rising.zxy - rising) / 2;  // -1, 0 and 1
    vec3 first = rank.x < 0 ? a : rank.y < 0 ? b : c;
    vec3 second = rank.x == 0 ? a : rank.y == 0 ? b : c;
    vec3 third = rank.x > 0 ? a : rank.y > 0 ? b : c;
    float side = dot(cross(second - first, third - first), light.xyz - first * light.w);
    return -rising.x * rising.y * rising.z * int(sign(side));
}

#define FACING(a, b, c) facing(corners[a].position, corners[b].position, corners[c].position, ivec3(corners[a].index, corners[b].index, corners[c].index))

// A polygon offset that puts the near cap on the dark side of its face, if the eye sees the lit
// one, and the other way round: no face shadows itself, or one that lies in its plane.
float cap_offset(int turn) {
    vec3 a = corners[0].position;
    vec3 normal = float(turn) * cross(corners[2].position - a, corners[4].position - a);
    vec3 on_screen = (vec4(normal, -dot(normal, a)) * origin_from_clip).xyz;
    float rise = dot(abs(on_screen.xy), 2.0 / screen_size) / max(abs(on_screen.z), 1e-36);
    return -sign(on_screen.z) * min(8.0 * DEPTH_STEP + rise / 32.0, 1.0);
}

void emit(vec4 point, float offset) {
    gl_Position = vec4(point.xy, point.z + offset * point.w, point.w);
    EmitVertex();
}

void emit_cap(vec4 a, vec4 b, vec4 c, int turn, float offset) {
    emit(a, offset);
    emit(turn > 0 ? b : c, offset);
    emit(turn > 0 ? c : b, offset);
    EndPrimitive();
}

void emit_side(vec4 a, vec4 b, vec4 far_a, vec4 far_b, int turn) {
    const float offset = 2.0 * DEPTH_STEP;  // or it would show through the face that it leaves
    emit(turn > 0 ? b : a, offset);
    emit(turn > 0 ? a : b, offset);
    emit(turn > 0 ? far_b : far_a, offset);
    emit(turn > 0 ? far_a : far_b, offset);
    EndPrimitive();
}

#define EDGE(a, across, b) if (FACING(b, a, across) != turn) emit_side(corners[a].near_end, corners[b].near_end, corners[a].far_end, corners[b].far_end, turn)

void main() {
    int turn = FACING(0, 2, 4);
    if (turn == 0 || (casts_from_back && turn == corners[0].handedness)) return;
#if CAPS
    emit_cap(corners[0].near_end, corners[2].near_end, corners[4].near_end, turn, cap_offset(turn));
    emit_cap(corners[0].far_end, corners[2].far_end, corners[4].far_end, -turn, 0.0);
#endif
    EDGE(0, 1, 2);
    EDGE(2, 3, 4);
    EDGE(4, 5, 0);
}
