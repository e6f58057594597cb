// Reads a RecordTable. The index counts texels: a record's number times its size, plus the part.

vec4 record_texel(sampler2D table, int index) {
    return texelFetch(table, ivec2(uint(index) % uint(RECORD_LINE), uint(index) / uint(RECORD_LINE)), 0);
}
