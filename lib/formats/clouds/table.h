/* PCD and PLY are each a header and then a table of points. Failures do not name the file. */
#ifndef WS_FORMATS_CLOUDS_TABLE_H
#define WS_FORMATS_CLOUDS_TABLE_H

#include <stdbool.h>

#include "geometry/cloud.h"

enum { WS_MAX_CLOUD_POINTS = 100000000 };

typedef struct {
    char type; /* 'F', 'I' or 'U'; 0 if the file has no such column */
    int size;
    size_t offset, word; /* in a binary row, and in a line of text */
} ws_point_column;

/* All zeros has no columns. */
typedef struct {
    ws_point_column columns[4]; /* x, y, z, intensity */
    size_t row_size, row_words;
    double rows;
    enum {
        WS_ROWS_AS_TEXT,
        WS_ROWS_LITTLE_ENDIAN,
        WS_ROWS_BIG_ENDIAN,
        WS_COLUMN_BY_COLUMN
    } encoding;
} ws_point_table;

/* Declares the next column, of `count` values. */
ws_status ws_point_table_add(ws_point_table *table, const char *name, char type, double size,
                             double count);
/* Replaces the cloud's points. A zero must follow the bytes. */
ws_status ws_point_table_read(const ws_point_table *table, const unsigned char *bytes, size_t size,
                              ws_cloud *cloud);

/* Cuts the next line of a header off `*rest`, trimmed; NULL if there is none. */
char *ws_next_header_line(char **rest);

/* These cut up the file's bytes. */
ws_status ws_pcd_decode(ws_bytes *file, ws_cloud *cloud);
ws_status ws_ply_decode(ws_bytes *file, ws_cloud *cloud);

#endif
