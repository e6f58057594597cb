// What a fragment of mesh.vert knows beyond its Point. surface_point() fills it in, where
// derivatives are still defined.

struct Patch {
    vec3 smooth_normal;  // before any normal map
    mat2x3 footprint;    // the steps along the triangle's plane to the next pixels
};

Patch this_patch;
