/* The one place where text comes in. Byte-order marks are dropped, UTF-16 becomes UTF-8, and CRLF
 * and a lone CR become LF, so parsers see one kind of text. */
#ifndef WS_FORMATS_TEXT_READER_H
#define WS_FORMATS_TEXT_READER_H

#include <stdbool.h>
#include <stdio.h>

#include "base/memory.h"

enum { WS_MAX_LINE_BYTES = 64 << 20 };

typedef WS_ARRAY(char) ws_text;

typedef struct {
    FILE *stream;
    const char *path; /* borrowed; for messages */
    long line_number; /* of the line or byte last returned, from 1 */
    ws_text line;
    enum { WS_UTF8, WS_UTF16_LITTLE, WS_UTF16_BIG } encoding;
    unsigned char raw[3], decoded[4]; /* bytes read ahead, the next one last */
    int raw_count, decoded_count;
    bool after_cr, at_line_start;
} ws_text_reader;

/* "-" is standard input. After success, always close. */
ws_status ws_text_reader_open(const char *path, ws_text_reader *reader);
void ws_text_reader_close(ws_text_reader *reader);

/* The next byte, or EOF; at EOF, ws_text_reader_status tells an error from the end. */
int ws_text_reader_byte(ws_text_reader *reader);
ws_status ws_text_reader_status(const ws_text_reader *reader);

/* The next line that is not blank, trimmed, or WS_END. It is the caller's to cut up, until the next
 * call. Reads no further than the line's end, so it suits pipes. */
ws_status ws_text_reader_line(ws_text_reader *reader, char **line);
/* If `status` is a failure, puts "PATH:LINE: " before its text. */
ws_status ws_text_reader_locate(const ws_text_reader *reader, ws_status status);

/* Calls `take` for each line of a file, and locates its failures. */
ws_status ws_text_for_each_line(const char *path, ws_status (*take)(void *context, char *line),
                                void *context);

/* Replaces `text` with a whole file, followed by a zero that is not counted. */
ws_status ws_text_read(const char *path, size_t max_bytes, ws_text *text);

/* Reads the finite numbers of a line. They are parted by blanks or commas or, if the line has a
 * semicolon, by those, and may then have decimal commas. Fails on more than `capacity`. */
ws_status ws_text_numbers(char *line, double *values, int capacity, int *count);

#endif
