#include "formats/clouds/table.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

ws_status ws_point_table_add(ws_point_table *table, const char *name, char type, double size,
                             double count)
{
    enum { INTENSITY = 3, MAX_WORDS = 1 << 16 };
    static const char *const NAMES[] = {"x",         "y",           "z",
                                        "intensity", "reflectance", "scalar_intensity"};
    bool known = size == 4 || size == 8 || (type != 'F' && (size == 1 || size == 2));
    if (!known || !type || !strchr("FIU", type) ||
        !(count >= 1 && count + (double)table->row_words < MAX_WORDS))
        return ws_fail(WS_ERR_FORMAT, "column '%.40s' has no type and size that we read", name);
    for (size_t i = 0; i < WS_COUNT_OF(NAMES); i++)
        if (strcasecmp(name, NAMES[i]) == 0)
            table->columns[i < INTENSITY ? i : INTENSITY] =
                (ws_point_column){type, (int)size, table->row_size, table->row_words};
    table->row_size += (size_t)size * (size_t)count;
    table->row_words += (size_t)count;
    return WS_OK;
}

static float binary_value(const unsigned char *bytes, const ws_point_column *column,
                          bool big_endian)
{
    union {
        uint64_t bits;
        double wide;
        float narrow;
    } value = {0};
    if (column->type == 'F' && column->size == 4 && !big_endian) {
        memcpy(&value.narrow, bytes, sizeof value.narrow);
        return value.narrow;
    }
    for (int i = 0; i < column->size; i++)
        value.bits = value.bits << 8 | bytes[big_endian ? i : column->size - 1 - i];
    if (column->type == 'F')
        return column->size == 4 ? value.narrow : (float)value.wide;
    double whole = (double)value.bits, span = ldexp(1, 8 * column->size);
    return (float)(column->type == 'I' && whole >= span / 2 ? whole - span : whole);
}

static void binary_row(const ws_point_table *table, const unsigned char *bytes, size_t row,
                       float *values)
{
    for (int i = 0; i < 4; i++) {
        const ws_point_column *column = &table->columns[i];
        size_t at = table->encoding == WS_COLUMN_BY_COLUMN
                        ? column->offset * (size_t)table->rows + row * column->size
                        : row * table->row_size + column->offset;
        if (column->type)
            values[i] = binary_value(bytes + at, column, table->encoding == WS_ROWS_BIG_ENDIAN);
    }
}

static ws_status text_row(const ws_point_table *table, const char **text, size_t row, float *values)
{
    for (size_t word = 0; word < table->row_words; word++) {
        char *end;
        double value = ws_read_number(*text, &end);
        if (end == *text || !strchr(" \t\r\n", *end))
            return ws_fail(WS_ERR_FORMAT,
                           "point %zu is cut short, or holds something that is no number", row + 1);
        *text = end;
        for (int i = 0; i < 4; i++)
            if (table->columns[i].type && table->columns[i].word == word)
                values[i] = (float)value;
    }
    *text += strspn(*text, " \t");
    return strchr("\r\n", **text)
               ? WS_OK
               : ws_fail(WS_ERR_FORMAT, "point %zu does not have the header's columns", row + 1);
}

ws_status ws_point_table_read(const ws_point_table *table, const unsigned char *bytes, size_t size,
                              ws_cloud *cloud)
{
    bool as_text = table->encoding == WS_ROWS_AS_TEXT;
    if (!table->columns[0].type || !table->columns[1].type || !table->columns[2].type ||
        !(table->rows >= 0))
        return ws_fail(WS_ERR_FORMAT, "the header lacks the number of points, or x, y or z");
    if (table->rows > WS_MAX_CLOUD_POINTS)
        return ws_fail(WS_ERR_LIMIT, "over the limit of %d points", WS_MAX_CLOUD_POINTS);
    size_t rows = (size_t)table->rows;
    if (rows * (as_text ? table->row_words : table->row_size) > size)
        return ws_fail(WS_ERR_FORMAT, "the file is cut short of its %zu points", rows);
    WS_TRY(WS_RESERVE(cloud, rows));
    cloud->count = 0;
    const char *text = (const char *)bytes;
    for (size_t row = 0; row < rows; row++) {
        float v[4] = {0};
        if (as_text)
            WS_TRY(text_row(table, &text, row, v));
        else
            binary_row(table, bytes, row, v);
        if (isfinite(v[0]) && isfinite(v[1]) && isfinite(v[2]))
            cloud->items[cloud->count++] =
                (ws_cloud_point){v[0], v[1], v[2], isfinite(v[3]) ? v[3] : 0};
    }
    return WS_OK;
}

char *ws_next_header_line(char **rest)
{
    char *line = *rest + (ws_starts_with(*rest, "\xEF\xBB\xBF") ? 3 : 0), *end = strchr(line, '\n');
    if (!end)
        return NULL;
    *end = '\0';
    *rest = end + 1;
    return ws_trim(line);
}
