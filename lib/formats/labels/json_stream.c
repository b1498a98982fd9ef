/* Cuts a JSON file of any size into frames, so that only one of them is parsed at a time. */
#include "formats/labels/readers.h"
#include "formats/record.h"
#include "image/image.h"

typedef struct {
    ws_text_reader *reader;
    const ws_label_intake *intake;
    ws_text text;  /* the value being gathered */
    ws_text outer; /* the members of a top-level object, less its frames */
    int next;      /* the byte after what has been taken */
} json_stream;

static bool is_blank(int byte)
{
    return byte == ' ' || byte == '\n' || byte == '\t';
}

static int advance(json_stream *stream)
{
    int byte = stream->next;
    stream->next = ws_text_reader_byte(stream->reader);
    return byte;
}

static int peek(json_stream *stream)
{
    while (is_blank(stream->next))
        advance(stream);
    return stream->next;
}

static bool accept(json_stream *stream, int byte)
{
    return peek(stream) == byte && advance(stream) == byte;
}

static ws_status fail_syntax(json_stream *stream, const char *expected)
{
    WS_TRY(ws_text_reader_status(stream->reader));
    if (stream->next == EOF)
        return ws_fail(WS_ERR_FORMAT, "not valid JSON: it ends too soon");
    return ws_fail(WS_ERR_FORMAT, "not valid JSON: expected %s", expected);
}

static ws_status keep_byte(json_stream *stream, ws_text *text)
{
    if (stream->next == EOF || stream->next == 0)
        return fail_syntax(stream, "text");
    if (text->count >= WS_MAX_LINE_BYTES)
        return ws_fail(WS_ERR_LIMIT, "a frame is over the limit of %d bytes", WS_MAX_LINE_BYTES);
    char byte = (char)advance(stream);
    return WS_PUSH(text, byte);
}

static ws_status gather_string(json_stream *stream, ws_text *text)
{
    do {
        if (stream->next == '\\')
            WS_TRY(keep_byte(stream, text));
        WS_TRY(keep_byte(stream, text));
    } while (stream->next != '"');
    return keep_byte(stream, text);
}

/* Appends the next value, and a zero that is not counted. Only its brackets are checked here. */
static ws_status gather_value(json_stream *stream, ws_text *text)
{
    peek(stream);
    for (int depth = 0;;) {
        int byte = stream->next;
        bool closes = byte == ']' || byte == '}';
        if (depth == 0 && (closes || byte == ',' || byte == ':' || is_blank(byte)))
            break;
        depth += (byte == '[' || byte == '{') - closes;
        WS_TRY(byte == '"' ? gather_string(stream, text) : keep_byte(stream, text));
        if (depth == 0 && (closes || byte == '"'))
            break;
        if (is_blank(byte))
            peek(stream);
    }
    WS_TRY(WS_PUSH(text, '\0'));
    text->count--;
    return WS_OK;
}

static ws_status fail_as_coco(void)
{
    return ws_fail(WS_ERR_FORMAT, "this is a COCO file, not Scalabel frames; convert it first, "
                                  "as with python3 -m scalabel.label.from_coco");
}

static ws_status add_frame(const json_stream *stream, const cJSON *json)
{
    if (ws_json_get(json, "image_id"))
        return fail_as_coco();
    bool named = ws_json_text(json, "name") || ws_json_text(json, "url");
    if (!named && ws_json_text(json, "error")) {
        ws_notice("a record of no frame is passed over: %s", ws_json_text(json, "error"));
        return WS_OK;
    }
    if (!named)
        return ws_fail(WS_ERR_FORMAT, "expected a frame: an object with a name");
    if (ws_json_get(json, "bbox"))
        return ws_fail(WS_ERR_FORMAT, "this is a list of single boxes; a frame has its boxes "
                                      "under \"labels\", each with a \"box2d\"");
    ws_label_frame frame = {0};
    ws_status status = ws_label_frame_from_json(json, &frame);
    if (stream->intake->request->files != WS_FILES_OF_DISPARITY) { /* it is no mask */
        free(frame.map);
        frame.map = NULL;
    }
    if (status == WS_OK && stream->intake->request->keep_records && ws_json_get(json, "schema"))
        status = (frame.record = cJSON_Duplicate(json, true)) ? WS_OK : ws_fail_memory();
    if (status == WS_OK)
        status = ws_label_intake_add(stream->intake, &frame);
    ws_label_frame_release(&frame);
    return status;
}

/* After the opening bracket. In 2017, "frames" held the objects of the one image that the file
 * names; such an item is handed back through `objects`. */
static ws_status read_list(json_stream *stream, cJSON **objects)
{
    if (accept(stream, ']'))
        return WS_OK;
    do {
        cJSON *json;
        stream->text.count = 0;
        WS_TRY(gather_value(stream, &stream->text));
        WS_TRY(ws_json_parse(stream->text.items, &json));
        if (objects && !*objects && ws_json_get(json, "objects")) {
            *objects = json;
            continue;
        }
        ws_status status = add_frame(stream, json);
        cJSON_Delete(json);
        WS_TRY(status);
    } while (accept(stream, ','));
    return accept(stream, ']') ? WS_OK : fail_syntax(stream, "',' or ']'");
}

typedef struct {
    bool named, has_frames;
    cJSON *objects;
} outer_object;

static ws_status read_member(json_stream *stream, outer_object *object)
{
    ws_text *text = &stream->outer;
    size_t key_at = text->count;
    if (peek(stream) != '"')
        return fail_syntax(stream, "a key in quotes");
    WS_TRY(gather_value(stream, text));
    const char *key = text->items + key_at;
    bool frames = strcmp(key, "\"frames\"") == 0;
    object->named |= strcmp(key, "\"name\"") == 0 || strcmp(key, "\"schema\"") == 0;
    if (!object->named && (strcmp(key, "\"images\"") == 0 || strcmp(key, "\"annotations\"") == 0))
        return fail_as_coco();
    if (peek(stream) != ':')
        return fail_syntax(stream, "':'");
    WS_TRY(keep_byte(stream, text));
    if (!frames || !accept(stream, '['))
        return gather_value(stream, text);
    object->has_frames = true;
    WS_TRY(read_list(stream, &object->objects));
    return WS_PUSH(text, '0');
}

static ws_status gather_members(json_stream *stream, outer_object *object)
{
    stream->outer.count = 0;
    do {
        WS_TRY(keep_byte(stream, &stream->outer));
        if (peek(stream) != '}')
            WS_TRY(read_member(stream, object));
    } while (peek(stream) == ',');
    if (peek(stream) != '}')
        return fail_syntax(stream, "',' or '}'");
    WS_TRY(keep_byte(stream, &stream->outer));
    return WS_PUSH(&stream->outer, '\0');
}

/* A Scalabel data set may give all its frames one size. */
static void apply_config(const cJSON *config, ws_label_set *set, size_t first)
{
    const cJSON *size = ws_json_get(config, "imageSize");
    double width = ws_json_number(size, "width", 0), height = ws_json_number(size, "height", 0);
    if (width < 1 || height < 1 || width > WS_MAX_IMAGE_SIDE || height > WS_MAX_IMAGE_SIDE)
        return;
    for (size_t i = first; i < set->count; i++)
        if (!set->items[i].width)
            ws_label_frame_set_size(&set->items[i], (int)width, (int)height);
}

static ws_status read_object(json_stream *stream)
{
    size_t first = stream->intake->set->count;
    outer_object object = {0};
    cJSON *json = NULL;
    ws_status status = gather_members(stream, &object);
    if (status == WS_OK)
        status = ws_json_parse(stream->outer.items, &json);
    if (status == WS_OK && object.has_frames)
        status = ws_json_check_schema(json, WS_RECORD_SCHEMA, false);
    if (status == WS_OK && object.objects)
        status = ws_json_put(json, "labels",
                             cJSON_DetachItemFromObjectCaseSensitive(object.objects, "objects"));
    if (status == WS_OK && object.has_frames && !object.objects)
        apply_config(ws_json_get(json, "config"), stream->intake->set, first);
    else if (status == WS_OK)
        status = add_frame(stream, json);
    cJSON_Delete(json);
    cJSON_Delete(object.objects);
    return status;
}

static ws_status read_values(json_stream *stream)
{
    while (peek(stream) != EOF) {
        if (accept(stream, 0xEF) && !(accept(stream, 0xBB) && accept(stream, 0xBF)))
            return fail_syntax(stream, "a frame"); /* else marked files, joined by cat */
        if (accept(stream, '['))
            WS_TRY(read_list(stream, NULL));
        else if (peek(stream) == '{')
            WS_TRY(read_object(stream));
        else
            return fail_syntax(stream, "a frame, or a list of frames");
    }
    return ws_text_reader_status(stream->reader);
}

ws_status ws_json_labels_read(ws_text_reader *reader, const ws_label_intake *intake)
{
    json_stream stream = {.reader = reader, .intake = intake, .next = ' '};
    ws_status status = ws_text_reader_locate(reader, read_values(&stream));
    WS_RELEASE(&stream.text);
    WS_RELEASE(&stream.outer);
    return status;
}
