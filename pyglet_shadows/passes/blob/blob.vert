// A tapered box around all that a blob can fall on: 36 vertices for each.

#include "blob.glsl"

uniform mat4 clip_from_eye;

flat out int blob_index;

// A corner's bits are its right, its top and its far end.
const int CORNERS[36] = int[36](0, 1, 3, 0, 3, 2, 4, 7, 5, 4, 6, 7, 0, 4, 5, 0, 5, 1,
                                2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 5, 7, 1, 7, 3);

void main() {
    blob_index = gl_VertexID / 36;
    Blob blob = blob_at(blob_index);
    int corner = CORNERS[gl_VertexID % 36];
    float along = (corner & 4) != 0 ? blob.end : 0.0;
    vec2 across = (vec2(corner & 1, (corner >> 1) & 1) * 2.0 - 1.0) * radii_at(blob, along);
    gl_Position = clip_from_eye * vec4(blob.center + blob.axes * vec3(across, along), 1.0);
}
