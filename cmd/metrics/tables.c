#include "metrics/tables.h"

#include <ctype.h>
#include <string.h>

#include "base/numeric.h"

enum { MAX_ALIGNED_COLUMNS = 64 };

static const char *html_entity(char letter)
{
    switch (letter) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    default:
        return NULL;
    }
}

static void put_markdown(const char *text, const char *at, FILE *stream)
{
    bool inside_word = at > text && isalnum((unsigned char)at[-1]) && isalnum((unsigned char)at[1]);
    if (strchr("\\`*[]|~$@#", *at) || (*at == '_' && !inside_word) || ws_starts_with(at, "://"))
        fputc('\\', stream);
    if (*at != '"' && html_entity(*at))
        fputs(html_entity(*at), stream);
    else
        fputc(*at, stream);
}

static void put_latex(char letter, FILE *stream)
{
    static const char SPELT[] = "\\^~<>|";
    static const char *const NAMES[] = {"backslash", "asciicircum", "asciitilde",
                                        "less",      "greater",     "bar"};
    if (strchr(SPELT, letter))
        fprintf(stream, "\\text%s{}", NAMES[strchr(SPELT, letter) - SPELT]);
    else if (strchr("{}$&#_%", letter))
        fprintf(stream, "\\%c", letter);
    else if (strchr("[]*", letter)) /* at a row's start they would belong to the last row's \\ */
        fprintf(stream, "{%c}", letter);
    else
        fputc(letter, stream);
}

void print_escaped(const char *text, output_format format, FILE *stream)
{
    for (const char *p = text; *p; p++) {
        if (iscntrl((unsigned char)*p))
            fputc(' ', stream);
        else if (format == AS_MARKDOWN)
            put_markdown(text, p, stream);
        else if (format == AS_LATEX)
            put_latex(*p, stream);
        else if (format == AS_HTML && html_entity(*p))
            fputs(html_entity(*p), stream);
        else if (format == AS_CSV && *p == '"')
            fputs("\"\"", stream);
        else
            fputc(*p, stream);
    }
}

void print_paragraph(const char *text, output_format format, FILE *stream)
{
    fputs(format == AS_HTML ? "<p>" : "", stream);
    print_escaped(text, format, stream);
    fputs(format == AS_HTML ? "</p>\n" : format == AS_TABLE ? "\n" : "\n\n", stream);
}

/* A leading apostrophe keeps a spreadsheet from running a name as a formula. */
static void print_csv_cell(const char *text, FILE *stream)
{
    const char *first = text;
    while (*first && (unsigned char)*first <= ' ')
        first++;
    double number;
    bool formula = *first && strchr("=+-@", *first) && !ws_parse_number(text, &number);
    bool quoted = formula || strpbrk(text, ",;\"");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
    print_escaped(text, AS_CSV, stream);
    fputs(quoted ? "\"" : "", stream);
}

static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

static void print_aligned(const table *cells, FILE *stream)
{
    int widths[MAX_ALIGNED_COLUMNS] = {0};
    for (size_t i = 0; i < cells->cells.count; i++) {
        int *width = &widths[WS_MIN(i % cells->columns, MAX_ALIGNED_COLUMNS - 1)];
        *width = WS_MAX(*width, width_of(cells->cells.items[i]));
    }
    for (size_t i = 0, owed = 0; i < cells->cells.count; i++) {
        const char *text = cells->cells.items[i];
        size_t column = i % cells->columns;
        size_t padding = (size_t)(widths[WS_MIN(column, MAX_ALIGNED_COLUMNS - 1)] - width_of(text));
        bool left = column < cells->text_columns;
        owed = column ? owed + 2 : 0; /* so that no line ends in blanks */
        owed += left ? 0 : padding;
        if (*text) {
            fprintf(stream, "%*s", (int)owed, "");
            print_escaped(text, AS_TABLE, stream);
            owed = 0;
        }
        owed += left ? padding : 0;
        if (column + 1 == cells->columns)
            fputc('\n', stream);
    }
}

/* What goes around and between the cells of a row. */
typedef struct {
    const char *start, *between, *end;
} row_marks;

static void print_row(const table *cells, size_t row, output_format format, row_marks marks,
                      FILE *stream)
{
    for (size_t column = 0; column < cells->columns; column++) {
        const char *text = cells->cells.items[row * cells->columns + column];
        fputs(column ? marks.between : marks.start, stream);
        if (format == AS_CSV)
            print_csv_cell(text, stream);
        else
            print_escaped(text, format, stream);
    }
    fputs(marks.end, stream);
}

static void print_rows(const table *cells, size_t first, output_format format, row_marks marks,
                       FILE *stream)
{
    for (size_t row = first; row * cells->columns < cells->cells.count; row++)
        print_row(cells, row, format, marks, stream);
}

static void print_markdown(const table *cells, FILE *stream)
{
    row_marks marks = {"| ", " | ", " |\n"};
    print_row(cells, 0, AS_MARKDOWN, marks, stream);
    for (size_t column = 0; column < cells->columns; column++)
        fputs(column < cells->text_columns ? "| --- " : "| ---: ", stream);
    fputs("|\n", stream);
    print_rows(cells, 1, AS_MARKDOWN, marks, stream);
    fputc('\n', stream);
}

static void print_latex(const table *cells, FILE *stream)
{
    row_marks marks = {"", " & ", " \\\\\n"};
    fputs("\\begin{tabular}{", stream);
    for (size_t column = 0; column < cells->columns; column++)
        fputc(column < cells->text_columns ? 'l' : 'r', stream);
    fputs("}\n\\hline\n", stream);
    print_row(cells, 0, AS_LATEX, marks, stream);
    fputs("\\hline\n", stream);
    print_rows(cells, 1, AS_LATEX, marks, stream);
    fputs("\\hline\n\\end{tabular}\n\n", stream);
}

static void print_html(const table *cells, FILE *stream)
{
    fprintf(stream, "<div class=\"wide\"><table class=\"text%zu\">\n", cells->text_columns);
    print_row(cells, 0, AS_HTML, (row_marks){"<tr><th>", "</th><th>", "</th></tr>\n"}, stream);
    print_rows(cells, 1, AS_HTML, (row_marks){"<tr><td>", "</td><td>", "</td></tr>\n"}, stream);
    fputs("</table></div>\n", stream);
}

void print_table(const table *cells, output_format format, FILE *stream)
{
    if (format == AS_TABLE)
        fputc('\n', stream);
    if (cells->title && format != AS_CSV)
        print_paragraph(cells->title, format, stream);
    if (format == AS_CSV)
        print_rows(cells, 0, format, (row_marks){"", ",", "\n"}, stream);
    else if (format == AS_MARKDOWN)
        print_markdown(cells, stream);
    else if (format == AS_LATEX)
        print_latex(cells, stream);
    else if (format == AS_HTML)
        print_html(cells, stream);
    else
        print_aligned(cells, stream);
}

void tables_release(table_list *tables)
{
    for (size_t i = 0; i < tables->count; i++) {
        free(tables->items[i].title);
        ws_strings_release(&tables->items[i].cells);
    }
    WS_RELEASE(tables);
}
