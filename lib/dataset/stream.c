#include "dataset/stream.h"

#include <string.h>

#include "formats/record.h"

bool ws_is_frame_stream(const char *path)
{
    return strcmp(path, "-") == 0 || ws_ends_with(path, ".jsonl") || ws_ends_with(path, ".y4m");
}

static bool starts_as_video(FILE *stream)
{
    int first = getc(stream);
    return ungetc(first, stream) == 'Y';
}

ws_status ws_frame_stream_open(const char *path, ws_frame_stream *stream)
{
    *stream = (ws_frame_stream){0};
    if (strcmp(path, "-") == 0 && starts_as_video(stdin)) {
        stream->text = (ws_text_reader){.stream = stdin, .path = "stdin"};
    } else if (ws_ends_with(path, ".y4m")) {
        stream->text = (ws_text_reader){.stream = fopen(path, "rbe"), .path = path};
        if (!stream->text.stream)
            return ws_fail_errno(path);
    } else {
        return ws_text_reader_open(path, &stream->text);
    }
    return ws_y4m_open(stream->text.stream, stream->text.path, &stream->video);
}

static ws_status next_picture(ws_frame_stream *stream, ws_entry *entry, ws_image *pixels)
{
    const char *name = ws_path_name(stream->text.path);
    entry->index = stream->count++;
    WS_TRY(ws_format(&entry->name, "%06ld.png", entry->index));
    WS_TRY(ws_format(&entry->video_name, "%.*s", ws_path_stem_length(name), name));
    ws_status status = ws_y4m_next(stream->video, pixels, &entry->timestamp_ms);
    stream->ended = status != WS_OK;
    return status;
}

static ws_status parse_record(const char *line, ws_entry *entry, cJSON **record)
{
    ws_status status = ws_json_parse(line, record);
    if (status == WS_OK)
        status = ws_record_check(*record);
    if (status == WS_OK) {
        WS_TRY(ws_json_keep_long_integers(line, *record));
        return ws_entry_from_record(*record, entry);
    }
    /* The line goes on, as text, in the record that will tell of the failure. */
    cJSON_Delete(*record);
    *record = cJSON_CreateObject();
    WS_TRY(ws_json_put_text(*record, "input", line));
    return status;
}

ws_status ws_frame_stream_next(ws_frame_stream *stream, ws_entry *entry, cJSON **record,
                               ws_image *pixels)
{
    if (stream->ended)
        return WS_END;
    if (stream->video)
        return next_picture(stream, entry, pixels);
    char *line;
    ws_status status = ws_text_reader_line(&stream->text, &line);
    stream->ended = status != WS_OK;
    if (stream->ended)
        return status;
    stream->ended = strcmp(line, "[") == 0; /* one message, rather than one for each of its lines */
    if (stream->ended)
        return ws_fail(WS_ERR_FORMAT, "%s: is a JSON list; make records of it with jq -c '.[]'",
                       stream->text.path);
    return ws_text_reader_locate(&stream->text, parse_record(line, entry, record));
}

void ws_frame_stream_close(ws_frame_stream *stream)
{
    if (stream->video)
        ws_y4m_close(stream->video);
    ws_text_reader_close(&stream->text);
}
