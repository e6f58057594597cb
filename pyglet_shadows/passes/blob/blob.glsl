// One blob, from five rows of a table. Distances count from its centre, along its ray.

uniform samplerBuffer blobs;

struct Blob {
    vec3 center;  // relative to the eye
    mat3 axes;    // right, top and ray
    vec2 radii;
    float foot;    // where its node ends
    float reach;   // how far past that it has faded away
    float spread;  // the share by which it widens in each unit past the foot
    float end;     // where the last surface is that it can fall on
    float node;
};

Blob blob_at(int index) {
    vec4 rows[5];
    for (int row = 0; row < 5; ++row) rows[row] = texelFetch(blobs, 5 * index + row);
    return Blob(rows[0].xyz, mat3(rows[1].xyz, rows[2].xyz, rows[3].xyz), vec2(rows[1].w, rows[2].w),
                rows[3].w, rows[4].x, rows[4].y, rows[4].z, rows[0].w);
}

vec2 radii_at(Blob blob, float along) {
    return blob.radii * (1.0 + blob.spread * max(along - blob.foot, 0.0));
}
