// Whether this fragment is in a layer that has been peeled off already.

#if PEELS
uniform sampler2D peeled;
#endif

bool is_peeled() {
#if PEELS
    return gl_FragCoord.z <= texelFetch(peeled, ivec2(gl_FragCoord.xy), 0).r;
#else
    return false;
#endif
}
