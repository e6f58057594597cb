// The table of lights, of their lists and of their shadow maps. light_table.py writes it.

uniform sampler2D light_table;

vec4 table_row(int address) {
    ivec2 at = ivec2(address & ((1 << TABLE_WIDTH_BITS) - 1), address >> TABLE_WIDTH_BITS);
    return texelFetch(light_table, at, 0);
}
