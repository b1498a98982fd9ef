/* Labels as lines of text: KITTI object, KITTI tracking and YOLO. */
#include <ctype.h>

#include "formats/labels/readers.h"

enum { KITTI_FIELDS = 15, TRACKING_EXTRA_FIELDS = 2, MAX_TRACKING_FRAMES = 100000 };
/* What KITTI writes for a value that it does not have. */
static const double NO_ANGLE = -10, NO_PLACE = -1000, NO_SIZE = -1;

typedef WS_ARRAY(char *) words;

static ws_status split(char *line, words *fields)
{
    fields->count = 0;
    for (char *p = line; *p; p++) {
        if (*p == ' ' || *p == '\t')
            *p = '\0';
        else if (p == line || !p[-1])
            WS_TRY(WS_PUSH(fields, p));
    }
    return WS_OK;
}

/* Most fields are short decimals, which one division reads exactly, several times faster than
 * strtod: the digits and the power of ten are both exact doubles. */
static bool read_short_decimal(const char *word, double *value)
{
    enum { EXACT_DIGITS = 15 };
    double digits = 0, scale = 1;
    int count = 0;
    bool fraction = false;
    for (const char *p = word + (*word == '-'); *p; p++) {
        if (*p == '.' && !fraction) {
            fraction = true;
            continue;
        }
        if (*p < '0' || *p > '9' || ++count > EXACT_DIGITS)
            return false;
        digits = 10 * digits + (*p - '0');
        scale *= fraction ? 10 : 1;
    }
    *value = (*word == '-' ? -digits : digits) / scale;
    return count > 0;
}

static ws_status read_numbers(char *const *fields, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++)
        if (!read_short_decimal(fields[i], &values[i]) && !ws_parse_number(fields[i], &values[i]))
            return ws_fail(WS_ERR_FORMAT, "'%.40s' is not a number", fields[i]);
    return WS_OK;
}

static ws_status add_kitti_label(char *const *fields, size_t count, ws_labels *labels)
{
    enum { TRUNCATED, OCCLUDED, ALPHA, LEFT, TOP, RIGHT, BOTTOM, H, W, L, X, Y, Z, YAW, SCORE };
    if (count != KITTI_FIELDS && count != KITTI_FIELDS + 1)
        return ws_fail(WS_ERR_FORMAT, "%zu fields, where KITTI has 15, or 16 with a score", count);
    double v[KITTI_FIELDS] = {[SCORE] = NAN};
    WS_TRY(read_numbers(fields + 1, count - 1, v));
    ws_label *label;
    WS_TRY(ws_labels_add(labels, fields[0], &label));
    label->score = v[SCORE];
    label->ignored = ws_label_is(label, "DontCare");
    label->alpha_rad = v[ALPHA] == NO_ANGLE ? NAN : v[ALPHA];
    label->has_box2d = true;
    label->box2d = (ws_box2d){v[LEFT], v[TOP], v[RIGHT], v[BOTTOM]};
    label->has_box3d = v[X] != NO_PLACE && v[Z] != NO_PLACE && v[W] > 0 && v[L] > 0;
    ws_vec3 centre = {v[X], v[Y] == NO_PLACE ? NAN : v[Y] - v[H] / 2, v[Z]};
    label->box3d = (ws_box3d){centre, v[H], v[W], v[L], v[YAW], label->alpha_rad};
    if (v[TRUNCATED] >= 0)
        WS_TRY(ws_attribute_add(&label->attributes, "truncated", NULL, v[TRUNCATED]));
    if (v[OCCLUDED] >= 0)
        WS_TRY(ws_attribute_add(&label->attributes, "occluded", NULL, v[OCCLUDED]));
    return WS_OK;
}

static bool is_index(const char *word)
{
    return strlen(word) < 10 && !word[strspn(word, "0123456789")];
}

static ws_status read_yolo_outline(char *const *fields, size_t count, ws_label *label)
{
    WS_TRY(WS_PUSH(&label->shapes, (ws_shape){.closed = true}));
    for (size_t i = 0; i + 1 < count; i += 2) {
        double at[2];
        WS_TRY(read_numbers(fields + i, 2, at));
        WS_TRY(WS_PUSH(&label->shapes.items[0].points, (ws_vec2){at[0], at[1]}));
    }
    return WS_OK;
}

/* The class, then a box's centre and size or an outline's vertices, then perhaps a score. */
static ws_status add_yolo_label(const words *fields, const ws_strings *names, ws_labels *labels)
{
    size_t class_index = strtoul(fields->items[0], NULL, 10), count = fields->count - 1;
    if (count < 4)
        return ws_fail(WS_ERR_FORMAT, "%zu fields, where YOLO has 5, or 6 with a score", count + 1);
    if (names->count && class_index >= names->count)
        return ws_fail(WS_ERR_FORMAT, "class %zu, but only %zu classes have names", class_index,
                       names->count);
    ws_label *label;
    WS_TRY(
        ws_labels_add(labels, names->count ? names->items[class_index] : fields->items[0], &label));
    if (count % 2)
        WS_TRY(read_numbers(fields->items + count, 1, &label->score));
    if (count > 5)
        return read_yolo_outline(fields->items + 1, count, label);
    double v[4];
    WS_TRY(read_numbers(fields->items + 1, 4, v));
    if (v[0] > 2 || v[1] > 2 || v[2] > 2 || v[3] > 2)
        return ws_fail(WS_ERR_FORMAT, "YOLO's coordinates run from 0 to 1, and these are pixels");
    label->has_box2d = true;
    label->box2d = (ws_box2d){v[0] - v[2] / 2, v[1] - v[3] / 2, v[0] + v[2] / 2, v[1] + v[3] / 2};
    return WS_OK;
}

/* A tracking file holds a whole sequence, and each line starts with its frame and track. */
static ws_status add_tracked_label(const words *fields, const char *file_name, ws_label_set *frames)
{
    size_t index = strtoul(fields->items[0], NULL, 10);
    if (index >= MAX_TRACKING_FRAMES)
        return ws_fail(WS_ERR_LIMIT, "frame numbers end at %d", MAX_TRACKING_FRAMES - 1);
    while (frames->count <= index) {
        WS_TRY(WS_PUSH(frames, (ws_label_frame){.index = (long)frames->count}));
        ws_label_frame *frame = &frames->items[frames->count - 1];
        WS_TRY(ws_format(&frame->name, "%06ld.png", frame->index));
        WS_TRY(ws_format(&frame->video_name, "%.*s", ws_path_stem_length(file_name), file_name));
    }
    ws_labels *labels = &frames->items[index].labels;
    WS_TRY(add_kitti_label(fields->items + TRACKING_EXTRA_FIELDS,
                           fields->count - TRACKING_EXTRA_FIELDS, labels));
    return ws_copy_text(fields->items[1], &labels->items[labels->count - 1].id);
}

typedef struct {
    const ws_label_intake *intake;
    words fields;
    ws_label_frame frame;
    ws_label_set sequence;
} text_file;

static ws_status take_line(void *context, char *line)
{
    text_file *file = context;
    const words *fields = &file->fields;
    WS_TRY(split(line, &file->fields));
    if (!fields->count)
        return WS_OK;
    if (!file->intake || !is_index(fields->items[0]))
        return add_kitti_label(fields->items, fields->count, &file->frame.labels);
    if (fields->count > 2 && isalpha((unsigned char)fields->items[2][0]))
        return add_tracked_label(fields, ws_path_name(file->intake->name), &file->sequence);
    file->frame.unit_coordinates = true;
    return add_yolo_label(fields, file->intake->class_names, &file->frame.labels);
}

static ws_status read_file(ws_text_reader *reader, text_file *file)
{
    ws_status status;
    for (char *line; (status = ws_text_reader_line(reader, &line)) == WS_OK;)
        WS_TRY(ws_text_reader_locate(reader, take_line(file, line)));
    if (status != WS_END)
        return status;
    for (size_t i = 0; i < file->sequence.count; i++)
        WS_TRY(ws_label_intake_add(file->intake, &file->sequence.items[i]));
    if (file->sequence.count)
        return WS_OK;
    file->frame.empty_file = !file->frame.labels.count;
    WS_TRY(ws_copy_text(file->intake->name, &file->frame.name));
    return ws_label_intake_add(file->intake, &file->frame);
}

ws_status ws_text_labels_read(ws_text_reader *reader, const ws_label_intake *intake)
{
    text_file file = {.intake = intake};
    ws_status status = read_file(reader, &file);
    WS_RELEASE(&file.fields);
    ws_label_frame_release(&file.frame);
    ws_label_set_release(&file.sequence);
    return status;
}

ws_status ws_kitti_labels_read(const char *path, ws_labels *labels)
{
    text_file file = {0};
    ws_status status = ws_text_for_each_line(path, take_line, &file);
    WS_RELEASE(&file.fields);
    ws_labels_release(labels);
    *labels = file.frame.labels;
    return status;
}

static double known_or(double value, double otherwise)
{
    return isnan(value) ? otherwise : value;
}

void ws_kitti_label_print(const ws_label *label, FILE *stream)
{
    if (!label->has_box2d)
        return;
    const char *category = label->ignored     ? "DontCare"
                           : *label->category ? label->category
                                              : "Misc";
    for (const char *p = category; *p; p++)
        fputc((unsigned char)*p <= ' ' ? '_'
              : p == category          ? toupper((unsigned char)*p)
                                       : *p,
              stream);
    ws_box2d box = label->box2d;
    ws_box3d solid = {{NO_PLACE, NAN, NO_PLACE}, NO_SIZE, NO_SIZE, NO_SIZE, NO_ANGLE, NO_ANGLE};
    if (label->has_box3d)
        solid = label->box3d;
    const double values[] = {known_or(ws_label_number(label, "truncated"), -1),
                             known_or(ws_label_number(label, "occluded"), -1),
                             known_or(label->alpha_rad, NO_ANGLE),
                             box.x1,
                             box.y1,
                             box.x2,
                             box.y2,
                             solid.height,
                             solid.width,
                             solid.length,
                             solid.centre.x,
                             known_or(solid.centre.y + solid.height / 2, NO_PLACE),
                             solid.centre.z,
                             solid.rotation_y_rad,
                             label->score};
    for (size_t i = 0; i < WS_COUNT_OF(values) - (isnan(label->score) != 0); i++)
        fprintf(stream, " %.12g", values[i]);
    fputc('\n', stream);
}
