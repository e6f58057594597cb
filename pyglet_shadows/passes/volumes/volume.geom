// A triangle's shadow volume, less the sides that its neighbours' volumes would cancel.
// Corners 0, 2 and 4 are its own; 1, 3 and 5 lie across its edges.

layout(triangles_adjacency) in;
layout(triangle_strip, max_vertices = 18) out;

in Corner {
    vec3 position;
    vec3 start;
    vec4 near_end;
    vec4 far_end;
    flat int index;
    flat int handedness;
} corners[];

uniform vec4 light;  // homogeneous, relative to the origin
uniform bool casts_from_back;  // faces that are turned to the light cast nothing
uniform bool is_signed;        // they count 1, and the others -1
uniform mat4 origin_from_clip;
uniform vec2 screen_size;

const float DEPTH_STEP = 1.0 / 8388608.0;  // of 24 bits, from -1 to 1

// 1 if the triangle faces the light, -1 if it faces away, 0 if neither. It is worked out in the
// order of the indices, so that a triangle and its neighbours all round it the same way.
int facing(int i, int j, int k) {
    vec3 a = corners[i].position, b = corners[j].position, c = corners[k].position;
    ivec3 indices = ivec3(corners[i].index, corners[j].index, corners[k].index);
    ivec3 rising = sign(indices.yzx - indices);
    ivec3 rank = (rising.zxy - rising) / 2;  // -1, 0 and 1
    vec3 first = rank.x < 0 ? a : rank.y < 0 ? b : c;
    vec3 second = rank.x == 0 ? a : rank.y == 0 ? b : c;
    vec3 third = rank.x > 0 ? a : rank.y > 0 ? b : c;
    float side = dot(cross(second - first, third - first), light.xyz - first * light.w);
    return -rising.x * rising.y * rising.z * int(sign(side));
}

// A plane in clip space. Its z is negative if the eye is on the side of the normal.
vec3 clip_normal(vec3 normal, vec3 point) {
    return (vec4(normal, -dot(normal, point)) * origin_from_clip).xyz;
}

// As glPolygonOffset: so many steps of depth, and what a plane gains over a part of a pixel.
float polygon_offset(vec3 normal, float steps, float pixels) {
    float rise = dot(abs(normal.xy), 2.0 / screen_size) / max(abs(normal.z), 1e-36);
    return min(steps * DEPTH_STEP + pixels * rise, 1.0);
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

// Its offset moves the shadow's edge, so it is as small as rounding allows.
void emit_side(int a, int b, int turn, float darkward) {
    vec3 start = corners[a].position;
    vec3 normal = cross(corners[b].position - start, light.xyz - start * light.w);
    float offset = darkward * polygon_offset(clip_normal(normal, start), 1.0, 1.0 / 512.0);
    emit(turn > 0 ? corners[b].near_end : corners[a].near_end, offset);
    emit(turn > 0 ? corners[a].near_end : corners[b].near_end, offset);
    emit(turn > 0 ? corners[b].far_end : corners[a].far_end, offset);
    emit(turn > 0 ? corners[a].far_end : corners[b].far_end, offset);
    EndPrimitive();
}

// As the neighbour across a border does.
bool lacks_area(int i, int j, int k) {
    ivec3 indices = ivec3(corners[i].index, corners[j].index, corners[k].index);
    return any(equal(indices, indices.yzx));
}

// Summed over a sheet, this is not 0 where the light is on one side of it and the eye's view of a
// point on the other. So its cap lies behind the face, and only the border's sides are left.
void emit_signed() {
    vec3 a = corners[0].position, b = corners[2].position, c = corners[4].position;
    float offset = polygon_offset(clip_normal(cross(b - a, c - a), a), 8.0, 1.0 / 32.0);
    emit_cap(corners[0].near_end, corners[2].near_end, corners[4].near_end, 1, offset);
    emit_cap(corners[0].far_end, corners[2].far_end, corners[4].far_end, -1, 0.0);
    if (lacks_area(0, 1, 2)) emit_side(0, 2, 1, 1.0);
    if (lacks_area(2, 3, 4)) emit_side(2, 4, 1, 1.0);
    if (lacks_area(4, 5, 0)) emit_side(4, 0, 1, 1.0);
}

void main() {
    if (is_signed) {
        if (!lacks_area(0, 2, 4)) emit_signed();
        return;
    }
    int turn = facing(0, 2, 4);
    if (turn == 0 || (casts_from_back && turn == corners[0].handedness)) return;

    // The volume is moved along the eye's rays, to the dark side of its face. So no face shadows
    // itself, or one that lies in its plane.
    vec3 a = corners[0].start, b = corners[2].start, c = corners[4].start;
    vec3 normal = clip_normal(float(turn) * cross(b - a, c - a), a);
    float darkward = -sign(normal.z);
#if CAPS
    float offset = darkward * polygon_offset(normal, 8.0, 1.0 / 32.0);
    emit_cap(corners[0].near_end, corners[2].near_end, corners[4].near_end, turn, offset);
    emit_cap(corners[0].far_end, corners[2].far_end, corners[4].far_end, -turn, 0.0);
#endif
    // Inside a mesh, a side that came nearer would let light in at the crease that it leaves.
    if (!casts_from_back) darkward = 1.0;
    if (facing(2, 0, 1) != turn) emit_side(0, 2, turn, darkward);
    if (facing(4, 2, 3) != turn) emit_side(2, 4, turn, darkward);
    if (facing(0, 4, 5) != turn) emit_side(4, 0, turn, darkward);
}
