/* Stanford's format. Only the vertices are read, and they must come first. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "formats/clouds/table.h"

static ws_status declare_property(ws_point_table *table, const char *type, const char *name)
{
    static const struct {
        const char *name, *alias;
        char type;
        int size;
    } TYPES[] = {
        {"char", "int8", 'I', 1},     {"uchar", "uint8", 'U', 1},    {"short", "int16", 'I', 2},
        {"ushort", "uint16", 'U', 2}, {"int", "int32", 'I', 4},      {"uint", "uint32", 'U', 4},
        {"float", "float32", 'F', 4}, {"double", "float64", 'F', 8},
    };
    for (size_t i = 0; i < WS_COUNT_OF(TYPES); i++)
        if (strcmp(type, TYPES[i].name) == 0 || strcmp(type, TYPES[i].alias) == 0)
            return ws_point_table_add(table, name, TYPES[i].type, TYPES[i].size, 1);
    return ws_fail(WS_ERR_FORMAT, "a vertex property of type '%.40s' is not read", type);
}

static ws_status take_line(char *line, ws_point_table *table, bool *in_vertices)
{
    static const char *const FORMATS[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    char *rest;
    const char *key = strtok_r(line, " \t", &rest),
               *first = key ? strtok_r(NULL, " \t", &rest) : NULL;
    const char *second = first ? strtok_r(NULL, " \t", &rest) : NULL;
    if (!second)
        return WS_OK;
    if (strcmp(key, "format") == 0) {
        for (table->encoding = 0; table->encoding < WS_COUNT_OF(FORMATS); table->encoding++)
            if (strcmp(first, FORMATS[table->encoding]) == 0)
                return WS_OK;
        return ws_fail(WS_ERR_FORMAT, "'%.40s' is no format of PLY", first);
    }
    if (strcmp(key, "element") == 0) {
        *in_vertices = strcmp(first, "vertex") == 0;
        if (*in_vertices)
            table->rows = floor(ws_read_number(second, NULL));
        else if (isnan(table->rows) && strcmp(second, "0") != 0)
            return ws_fail(WS_ERR_FORMAT, "element '%.40s' comes before the vertices", first);
    }
    return *in_vertices && strcmp(key, "property") == 0 ? declare_property(table, first, second)
                                                        : WS_OK;
}

ws_status ws_ply_decode(ws_bytes *file, ws_cloud *cloud)
{
    ws_point_table table = {.rows = NAN};
    char *rest = (char *)file->items;
    bool in_vertices = false;
    for (char *line; !ws_same_text(line = ws_next_header_line(&rest), "end_header");) {
        if (!line)
            return ws_fail(WS_ERR_FORMAT, "not a PLY file, or its header is cut short");
        WS_TRY(take_line(line, &table, &in_vertices));
    }
    const unsigned char *bytes = (unsigned char *)rest;
    return ws_point_table_read(&table, bytes, file->count - (size_t)(bytes - file->items), cloud);
}
