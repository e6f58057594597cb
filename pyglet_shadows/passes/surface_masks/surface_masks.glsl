// S from the samples of a mask that lie on the fragment's own surface.
// Depths are in the steps of a 24-bit buffer.

#if OWN_SAMPLES > 1
uniform sampler2DMSArray own_shade;
uniform sampler2DMS own_depth;
#define OWN_SIZE textureSize(own_depth)
#else
uniform sampler2DArray own_shade;
uniform sampler2D own_depth;
#define OWN_SIZE textureSize(own_depth, 0)
#endif

uniform int own_layers;  // an address in the table of lights
uniform vec2 own_offsets[OWN_SAMPLES];  // from the pixel's centre
uniform mat4 own_clip_from_eye;
uniform mat4 own_eye_from_window;
uniform float own_pixel_size;
uniform int own_neighbours;  // were it a constant, every fragment would pay for the unrolled loop

const float OWN_STEPS = 16777216.0;
const float OWN_ROUNDING = 8.0;

// The plane of a fragment's triangle, on the screen.
struct own_Surface {
    float depth;  // at the pixel's centre
    vec2 slope;
    float exact;  // a sample this near to it in depth is on it
    float limit;  // and one farther off than this belongs to something else
};

float own_depth_of(vec3 position) {
    vec4 clip = own_clip_from_eye * vec4(position, 1.0);
    return (0.5 * clip.z / clip.w + 0.5) * OWN_STEPS;
}

own_Surface own_surface_of(Point point) {
    vec4 plane = vec4(point.face_normal, -dot(point.face_normal, point.position));
    vec3 normal = (plane * own_eye_from_window).xyz;
    vec2 slope = -normal.xy / normal.z;
    float depth = own_depth_of(point.position);
    float rise = abs(slope.x) + abs(slope.y);
    float width = own_pixel_size * (ORTHOGRAPHIC != 0 ? 1.0 : dot(point.position, eye_forward));
    float thickness = abs(own_depth_of(point.position + eye_forward * width) - depth);
    float exact = OWN_ROUNDING + rise / 32.0;  // rasterisers snap corners to a fine grid
    return own_Surface(depth, slope, exact, 2.0 * exact + 4.0 * thickness + min(rise, 8.0 * thickness));
}

// For one sample, some pixels aside: how far it lies from the surface, and its shade.
vec2 own_tap(own_Surface surface, int layer, ivec2 aside, int index) {
    ivec2 at = clamp(pixel() + aside, ivec2(0), OWN_SIZE - 1);
    float expected = surface.depth + dot(surface.slope, vec2(at - pixel()) + own_offsets[index]);
    float found = texelFetch(own_depth, at, index).r * OWN_STEPS;
    return vec2(abs(found - expected), texelFetch(own_shade, ivec3(at, layer), index).r);
}

vec3 own_shadow(int light, Point point) {
    int layer = int(table_row(own_layers + light).x);
    if (layer < 0 || point.kind != ON_OPAQUE) return vec3(1.0);
    own_Surface surface = own_surface_of(point);
    vec2 nearest = vec2(surface.limit, 0.0);
    float shade = 0.0, count = 0.0;
    for (int index = 0; index < OWN_SAMPLES; ++index) {
        vec2 tap = own_tap(surface, layer, ivec2(0), index);
        float is_on_surface = float(tap.x <= surface.exact);
        shade += is_on_surface * tap.y;
        count += is_on_surface;
        if (tap.x < nearest.x) nearest = tap;
    }
    if (count == 0.0) {
        // The mask shows another surface in this pixel, so the neighbours may know better.
        for (int index = 0; index < own_neighbours; ++index) {
            vec2 tap = own_tap(surface, layer, ivec2(index % 3, index / 3) - 1, 0);
            if (tap.x < nearest.x) nearest = tap;
        }
    }
    return vec3(1.0 - (count > 0.0 ? shade / count : nearest.y));
}
