/* Tables of text, printed for a terminal, a spreadsheet, a paper or a browser. Whatever a cell
 * holds stays text in all of them. */
#ifndef METRICS_TABLES_H
#define METRICS_TABLES_H

#include "metrics/request.h"

typedef struct {
    char *title;                  /* may be NULL */
    size_t columns, text_columns; /* the first few are aligned left, and the rest are figures */
    ws_strings cells;             /* by rows, the header first */
} table;

typedef WS_ARRAY(table) table_list;

void print_table(const table *cells, output_format format, FILE *stream);
void print_paragraph(const char *text, output_format format, FILE *stream);
void print_escaped(const char *text, output_format format, FILE *stream);
void tables_release(table_list *tables);

#endif
