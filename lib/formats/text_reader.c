#include "formats/text_reader.h"

#include <string.h>

#include "base/text.h"

static int raw_byte(ws_text_reader *reader)
{
    return reader->raw_count ? reader->raw[--reader->raw_count] : getc_unlocked(reader->stream);
}

static void unread(ws_text_reader *reader, int byte)
{
    if (byte != EOF)
        reader->raw[reader->raw_count++] = (unsigned char)byte;
}

/* By the byte-order mark or, without one, by a first character that is half zero. */
static void detect_encoding(ws_text_reader *reader)
{
    int first = raw_byte(reader), second = raw_byte(reader);
    if ((first == 0xFF && second == 0xFE) || (first > 0 && second == 0))
        reader->encoding = WS_UTF16_LITTLE;
    else if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0))
        reader->encoding = WS_UTF16_BIG;
    if (reader->encoding != WS_UTF8 && first && second)
        return;
    if (first == 0xEF && second == 0xBB) {
        int third = raw_byte(reader);
        if (third == 0xBF)
            return;
        unread(reader, third);
    }
    unread(reader, second);
    unread(reader, first);
}

ws_status ws_text_reader_open(const char *path, ws_text_reader *reader)
{
    bool standard = strcmp(path, "-") == 0;
    *reader = (ws_text_reader){.stream = standard ? stdin : fopen(path, "rbe"),
                               .path = standard ? "standard input" : path,
                               .at_line_start = true};
    if (!reader->stream)
        return ws_fail_errno(path);
    detect_encoding(reader);
    ws_status status = ws_text_reader_status(reader);
    if (status != WS_OK)
        ws_text_reader_close(reader);
    return status;
}

void ws_text_reader_close(ws_text_reader *reader)
{
    if (reader->stream && reader->stream != stdin)
        fclose(reader->stream);
    reader->stream = NULL;
    WS_RELEASE(&reader->line);
}

static int utf16_unit(ws_text_reader *reader)
{
    int first = raw_byte(reader), second = raw_byte(reader);
    if (first == EOF || second == EOF)
        return EOF;
    return reader->encoding == WS_UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static int utf8_byte(ws_text_reader *reader)
{
    if (reader->encoding == WS_UTF8)
        return raw_byte(reader);
    if (reader->decoded_count)
        return reader->decoded[--reader->decoded_count];
    int code = utf16_unit(reader);
    if (code < 0x80)
        return code;
    if ((code & 0xFC00) == 0xD800)
        code = 0x10000 + ((code & 0x3FF) << 10) + (utf16_unit(reader) & 0x3FF);
    int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    for (; reader->decoded_count < tail; code >>= 6)
        reader->decoded[reader->decoded_count++] = 0x80 | (code & 0x3F);
    return (0xFF80 >> tail & 0xFF) | code;
}

int ws_text_reader_byte(ws_text_reader *reader)
{
    int byte = utf8_byte(reader);
    if (byte == '\n' && reader->after_cr)
        byte = utf8_byte(reader);
    reader->after_cr = byte == '\r';
    if (reader->after_cr)
        byte = '\n';
    reader->line_number += reader->at_line_start && byte != EOF;
    reader->at_line_start = byte == '\n';
    return byte;
}

ws_status ws_text_reader_status(const ws_text_reader *reader)
{
    return ferror(reader->stream) ? ws_fail_errno(reader->path) : WS_OK;
}

ws_status ws_text_reader_locate(const ws_text_reader *reader, ws_status status)
{
    if (status > WS_END)
        ws_set_error_text("%s:%ld: %s", reader->path, reader->line_number, ws_error_text());
    return status;
}

/* Reads up to `stop`, which is dropped. WS_END if the text was at its end already. */
static ws_status read_until(ws_text_reader *reader, int stop, size_t max_bytes, ws_text *text)
{
    text->count = 0;
    int byte;
    while ((byte = ws_text_reader_byte(reader)) != stop && byte != EOF) {
        if (byte == 0)
            return ws_fail(WS_ERR_FORMAT, "not a text file: it holds a zero byte");
        if (text->count == max_bytes)
            return ws_fail(WS_ERR_LIMIT, "over the limit of %zu bytes", max_bytes);
        WS_TRY(WS_PUSH(text, (char)byte));
    }
    WS_TRY(WS_RESERVE(text, text->count + 1));
    text->items[text->count] = '\0';
    if (ferror(reader->stream))
        return ws_fail_errno("cannot read");
    return byte == EOF && text->count == 0 ? WS_END : WS_OK;
}

ws_status ws_text_reader_line(ws_text_reader *reader, char **line)
{
    do {
        WS_TRY(ws_text_reader_locate(reader,
                                     read_until(reader, '\n', WS_MAX_LINE_BYTES, &reader->line)));
        *line = reader->line.items;
        if (ws_starts_with(*line, "\xEF\xBB\xBF")) /* marked files, joined by cat */
            *line += 3;
        *line = ws_trim(*line);
    } while (!**line);
    return WS_OK;
}

ws_status ws_text_for_each_line(const char *path, ws_status (*take)(void *context, char *line),
                                void *context)
{
    ws_text_reader reader;
    WS_TRY(ws_text_reader_open(path, &reader));
    ws_status status = WS_OK;
    for (char *line; status == WS_OK && (status = ws_text_reader_line(&reader, &line)) == WS_OK;)
        status = ws_text_reader_locate(&reader, take(context, line));
    ws_text_reader_close(&reader);
    return status == WS_END ? WS_OK : status;
}

ws_status ws_text_read(const char *path, size_t max_bytes, ws_text *text)
{
    ws_text_reader reader;
    WS_TRY(ws_text_reader_open(path, &reader));
    ws_status status = ws_in_context(read_until(&reader, EOF, max_bytes, text), reader.path);
    ws_text_reader_close(&reader);
    return status == WS_END ? WS_OK : status;
}

ws_status ws_text_numbers(char *line, double *values, int capacity, int *count)
{
    bool semicolons = strchr(line, ';');
    const char *separators = semicolons ? "; \t\"" : ", \t\"";
    *count = 0;
    char *rest;
    for (char *word = strtok_r(line, separators, &rest); word;
         word = strtok_r(NULL, separators, &rest)) {
        char *comma = strchr(word, ',');
        if (comma)
            *comma = '.';
        if (*count == capacity)
            return ws_fail(WS_ERR_FORMAT, "more than %d numbers", capacity);
        if (!ws_parse_number(word, &values[(*count)++]))
            return ws_fail(WS_ERR_FORMAT, "'%.40s' is not a number", word);
    }
    return WS_OK;
}
