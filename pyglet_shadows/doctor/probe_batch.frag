in vec3 world;
out vec4 color;

void main() {
#ifdef SHADES_ITSELF
    color = vec4(ps_srgb(ps_ambient() + ps_light(world, vec3(0.0, 1.0, 0.0))), 1.0);
#else
    color = vec4(1.0);
#endif
}
