/* The Point Cloud Library's format. */
#include <liblzf/lzf.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/text.h"
#include "formats/clouds/table.h"

enum { FIELDS, SIZE, TYPE, COUNT, WIDTH, HEIGHT, POINTS, DATA, ENTRIES };

static double next_number(char **words, double otherwise)
{
    double value;
    const char *word = *words ? strtok_r(NULL, " \t", words) : NULL;
    return word && ws_parse_number(word, &value) ? value : otherwise;
}

static ws_status declare_columns(char **entries, ws_point_table *table)
{
    if (!entries[FIELDS] || !entries[TYPE])
        return ws_fail(WS_ERR_FORMAT, "the PCD header lacks FIELDS or TYPE");
    for (const char *name; (name = strtok_r(NULL, " \t", &entries[FIELDS]));) {
        const char *type = strtok_r(NULL, " \t", &entries[TYPE]);
        WS_TRY(ws_point_table_add(table, name, type ? *type : '\0', next_number(&entries[SIZE], 0),
                                  next_number(&entries[COUNT], 1)));
    }
    table->rows = floor(next_number(&entries[POINTS], next_number(&entries[WIDTH], NAN) *
                                                          next_number(&entries[HEIGHT], 1)));
    return WS_OK;
}

static ws_status read_compressed(ws_point_table *table, const unsigned char *bytes, size_t size,
                                 ws_cloud *cloud)
{
    enum { BEST_RATIO = 100 }; /* LZF's longest copy is 264 bytes for 3 */
    uint32_t sizes[2] = {0, 0};
    memcpy(sizes, bytes, size < sizeof sizes ? size : sizeof sizes);
    if (sizes[0] + sizeof sizes > size || sizes[1] / BEST_RATIO > sizes[0])
        return ws_fail(WS_ERR_FORMAT, "the compressed points are cut short");
    unsigned char *plain;
    WS_TRY(WS_NEW(plain, sizes[1]));
    table->encoding = WS_COLUMN_BY_COLUMN;
    ws_status status =
        !sizes[1] || lzf_decompress(bytes + sizeof sizes, sizes[0], plain, sizes[1]) == sizes[1]
            ? ws_point_table_read(table, plain, sizes[1], cloud)
            : ws_fail(WS_ERR_FORMAT, "the compressed points are damaged");
    free(plain);
    return status;
}

static double count_filled_lines(const char *text)
{
    double count = 0;
    for (; *(text += strspn(text, " \t\r\n")); text += strcspn(text, "\n"))
        count++;
    return count;
}

ws_status ws_pcd_decode(ws_bytes *file, ws_cloud *cloud)
{
    static const char *const KEYS[] = {"FIELDS", "SIZE",   "TYPE",   "COUNT",
                                       "WIDTH",  "HEIGHT", "POINTS", "DATA"};
    char *entries[ENTRIES] = {0}, *rest = (char *)file->items;
    while (!entries[DATA]) {
        char *line = ws_next_header_line(&rest), *values;
        if (!line)
            return ws_fail(WS_ERR_FORMAT, "not a PCD file, or its header is cut short");
        const char *key = strtok_r(line, " \t", &values);
        for (int i = 0; i < ENTRIES; i++)
            if (ws_same_text(key, KEYS[i]))
                entries[i] = ws_trim(values);
    }
    ws_point_table table = {0};
    WS_TRY(declare_columns(entries, &table));
    const unsigned char *bytes = (unsigned char *)rest;
    size_t size = file->count - (size_t)(bytes - file->items);
    if (strcmp(entries[DATA], "binary_compressed") == 0)
        return read_compressed(&table, bytes, size, cloud);
    if (strcmp(entries[DATA], "binary") == 0)
        table.encoding = WS_ROWS_LITTLE_ENDIAN;
    else if (strcmp(entries[DATA], "ascii") != 0)
        return ws_fail(WS_ERR_FORMAT, "DATA %.40s is no encoding of PCD", entries[DATA]);
    else if (count_filled_lines(rest) > table.rows)
        return ws_fail(WS_ERR_FORMAT, "holds more points than the %.0f of its header", table.rows);
    return ws_point_table_read(&table, bytes, size, cloud);
}
