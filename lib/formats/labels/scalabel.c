/* One frame of any Scalabel or BDD100K dialect. */
#include <limits.h>
#include <strings.h>

#include "base/numeric.h"
#include "formats/labels/readers.h"
#include "formats/record.h"
#include "image/image.h"

enum { MAX_BEZIER_STEPS = 256 };
static const double BEZIER_ERROR_PX = 0.05;
/* Far beyond any image, and small enough that lengths and areas stay exact. */
static const double MAX_COORDINATE = 1e9;

static bool is_given(const cJSON *value)
{
    return value && !cJSON_IsNull(value);
}

static bool is_coordinate(const cJSON *value)
{
    return cJSON_IsNumber(value) && fabs(value->valuedouble) <= MAX_COORDINATE;
}

/* The first `count` items of an array. */
static bool read_numbers(const cJSON *array, int count, double *values)
{
    const cJSON *item = cJSON_IsArray(array) ? array->child : NULL;
    for (int i = 0; i < count; i++, item = item->next) {
        if (!item || !is_coordinate(item))
            return false;
        values[i] = item->valuedouble;
    }
    return true;
}

static const char *spelt_colour(const char *code)
{
    static const char *const NAMES[][2] = {
        {"G", "green"}, {"R", "red"}, {"Y", "yellow"}, {"NA", "none"}, {"N", "none"}};
    for (size_t i = 0; i < WS_COUNT_OF(NAMES); i++)
        if (strcasecmp(code, NAMES[i][0]) == 0 || strcasecmp(code, NAMES[i][1]) == 0)
            return NAMES[i][1];
    return code;
}

static ws_status read_attributes(const cJSON *parent, ws_label_attributes *attributes)
{
    const cJSON *object = ws_json_get(parent, "attributes");
    for (const cJSON *a = cJSON_IsObject(object) ? object->child : NULL; a; a = a->next) {
        bool colour = strcasecmp(a->string, "trafficLightColor") == 0;
        /* Scalabel's editor once wrote a choice as [index, "value"]. */
        const char *text = cJSON_GetStringValue(cJSON_IsArray(a) ? cJSON_GetArrayItem(a, 1) : a);
        if (text)
            WS_TRY(
                ws_attribute_add(attributes, a->string, colour ? spelt_colour(text) : text, NAN));
        else if (cJSON_IsBool(a))
            WS_TRY(ws_attribute_add(attributes, a->string, cJSON_IsTrue(a) ? "true" : "false",
                                    cJSON_IsTrue(a)));
        else if (cJSON_IsNumber(a))
            WS_TRY(ws_attribute_add(attributes, a->string, NULL, a->valuedouble));
    }
    return WS_OK;
}

static double bend_px(const ws_vec2 p[3])
{
    return 2 * ws_vec2_distance(ws_vec2_mix(p[0], p[2], 0.5), p[1]);
}

/* Appends the curve without its ends, in as many steps as Wang's bound asks for. */
static ws_status add_bezier(ws_polyline *line, const ws_vec2 p[4])
{
    double needed = ceil(sqrt(0.75 * fmax(bend_px(p), bend_px(p + 1)) / BEZIER_ERROR_PX));
    int steps = (int)WS_CLAMP(needed, 1, MAX_BEZIER_STEPS);
    for (int i = 1; i < steps; i++) {
        double t = (double)i / steps;
        ws_vec2 a = ws_vec2_mix(p[0], p[1], t), b = ws_vec2_mix(p[1], p[2], t),
                c = ws_vec2_mix(p[2], p[3], t);
        WS_TRY(WS_PUSH(line, ws_vec2_mix(ws_vec2_mix(a, b, t), ws_vec2_mix(b, c, t), t)));
    }
    return WS_OK;
}

/* BDD100K marks a curve's start and both control points as C ("CCCL"), and Scalabel only the
 * control points ("LCCL"). So a run of C with two over a multiple of three starts one vertex
 * earlier. A closed shape's last curve may end at its first vertex. */
static ws_status flatten(const ws_polyline *vertices, const char *types, ws_shape *shape)
{
    size_t count = vertices->count;
    const ws_vec2 *v = vertices->items;
    for (size_t i = 0, run_end = 0; i < count;) {
        WS_TRY(WS_PUSH(&shape->points, v[i]));
        if (run_end <= i)
            run_end = i + 1 + strspn(types + i + 1, "Cc");
        size_t controls = run_end - i - 1;
        bool starts = types[i] == 'C' || types[i] == 'c' || controls % 3 == 2;
        if (starts && controls >= 2 && i + 3 < count + shape->closed) {
            const ws_vec2 curve[] = {v[i], v[i + 1], v[i + 2], v[(i + 3) % count]};
            WS_TRY(add_bezier(&shape->points, curve));
            i += 3;
        } else {
            i++;
        }
    }
    ws_polyline *line = &shape->points;
    if (shape->closed && line->count > 1 &&
        ws_vec2_distance(line->items[0], line->items[line->count - 1]) == 0)
        line->count--;
    return WS_OK;
}

/* In 2017 a vertex carried its type as a third item. */
static ws_status read_vertices(const cJSON *list, const char *types, ws_polyline *vertices,
                               ws_text *vertex_types)
{
    if (!cJSON_IsArray(list))
        return ws_fail(WS_ERR_FORMAT, "a poly2d has no list of vertices");
    for (const cJSON *vertex = list->child; vertex; vertex = vertex->next) {
        double at[2];
        if (!read_numbers(vertex, 2, at))
            return ws_fail(WS_ERR_FORMAT, "a vertex is not a pair of pixel coordinates");
        const char *own_type = cJSON_GetStringValue(cJSON_GetArrayItem(vertex, 2));
        const char *type = types && *types ? types++ : own_type && *own_type ? own_type : "L";
        WS_TRY(WS_PUSH(vertices, (ws_vec2){at[0], at[1]}));
        WS_TRY(WS_PUSH(vertex_types, *type));
    }
    return WS_PUSH(vertex_types, '\0');
}

static ws_status add_shape(const cJSON *list, const char *types, bool closed, ws_label *label)
{
    WS_TRY(WS_PUSH(&label->shapes, (ws_shape){.closed = closed}));
    ws_polyline vertices = {0};
    ws_text vertex_types = {0};
    ws_status status = read_vertices(list, types, &vertices, &vertex_types);
    if (status == WS_OK)
        status =
            flatten(&vertices, vertex_types.items, &label->shapes.items[label->shapes.count - 1]);
    WS_RELEASE(&vertices);
    WS_RELEASE(&vertex_types);
    return status;
}

static ws_status read_poly2d(const cJSON *list, ws_label *label)
{
    if (!cJSON_IsArray(list))
        return ws_fail(WS_ERR_FORMAT, "poly2d is not a list");
    if (cJSON_IsArray(list->child))
        return add_shape(list, NULL, !ws_starts_with(label->category, "lane"), label);
    for (const cJSON *shape = list->child; shape; shape = shape->next)
        WS_TRY(add_shape(ws_json_get(shape, "vertices"), ws_json_text(shape, "types"),
                         cJSON_IsTrue(ws_json_get(shape, "closed")), label));
    return WS_OK;
}

static ws_status read_poly3d(const cJSON *list, ws_label *label)
{
    for (const cJSON *point = list->child; point; point = point->next) {
        double at[3];
        if (!read_numbers(point, 3, at))
            return ws_fail(WS_ERR_FORMAT, "a point of poly3d is not three numbers");
        WS_TRY(WS_PUSH(&label->poly3d, (ws_vec3){at[0], at[1], at[2]}));
    }
    return WS_OK;
}

static ws_status read_box2d(const cJSON *box, ws_label *label)
{
    static const char *const KEYS[] = {"x1", "y1", "x2", "y2"};
    double values[4];
    for (int i = 0; i < 4; i++) {
        const cJSON *value = ws_json_get(box, KEYS[i]);
        if (!value || !is_coordinate(value))
            return ws_fail(WS_ERR_FORMAT, "box2d has no pixel coordinate %s", KEYS[i]);
        values[i] = value->valuedouble;
    }
    label->box2d = (ws_box2d){values[0], values[1], values[2], values[3]};
    label->has_box2d = true;
    return WS_OK;
}

/* A box3d may hold a viewpoint and nothing else. */
static void read_box3d(const cJSON *box, ws_label *label)
{
    double at[3], size[3], angles[3] = {0};
    label->alpha_rad = ws_json_number(box, "alpha", label->alpha_rad);
    if (!read_numbers(ws_json_get(box, "location"), 3, at) ||
        !read_numbers(ws_json_get(box, "dimension"), 3, size))
        return;
    read_numbers(ws_json_get(box, "orientation"), 3, angles);
    label->box3d =
        (ws_box3d){{at[0], at[1], at[2]}, size[0], size[1], size[2], angles[1], label->alpha_rad};
    label->has_box3d = size[1] >= 0 && size[2] >= 0;
}

static ws_status read_run_lengths(const cJSON *mask, ws_label *label, ws_label_frame *frame)
{
    double size[2];
    const char *counts = ws_json_text(mask, "counts");
    if (!counts || !read_numbers(ws_json_get(mask, "size"), 2, size))
        return ws_fail(WS_ERR_FORMAT, "rle needs a text of counts and a size");
    frame->height = (int)size[0];
    frame->width = (int)size[1];
    return ws_copy_text(counts, &label->run_lengths);
}

static bool is_painted_lane(const char *category)
{
    return ws_starts_with(category, "single ") || ws_starts_with(category, "double ") ||
           strcmp(category, "crosswalk") == 0;
}

static ws_status adopt_record_names(ws_label *label)
{
    const char *category = label->category;
    if (strcmp(category, "area/drivable") == 0 || strcmp(category, "area/alternative") == 0) {
        const char *type = strcmp(category, "area/drivable") == 0 ? "direct" : "alternative";
        WS_TRY(ws_attribute_add(&label->attributes, "areaType", type, NAN));
        return ws_copy_text("drivable area", &label->category);
    }
    const char *type = ws_starts_with(category, "lane/") ? strchr(category, '/') + 1
                       : label->shapes.count && is_painted_lane(category) ? category
                                                                          : NULL;
    if (type && !ws_label_text(label, "laneType"))
        WS_TRY(ws_attribute_add(&label->attributes, "laneType", type, NAN));
    if (!type && strcmp(category, "lane") != 0)
        return WS_OK;
    bool curb = ws_same_text(ws_label_text(label, "laneType"), "road curb");
    return ws_copy_text(curb ? "road curb" : "lane", &label->category);
}

static ws_status read_geometry(const cJSON *json, ws_label *label, ws_label_frame *frame)
{
    if (is_given(ws_json_get(json, "box2d")))
        WS_TRY(read_box2d(ws_json_get(json, "box2d"), label));
    if (is_given(ws_json_get(json, "poly2d")))
        WS_TRY(read_poly2d(ws_json_get(json, "poly2d"), label));
    if (is_given(ws_json_get(json, "poly3d")))
        WS_TRY(read_poly3d(ws_json_get(json, "poly3d"), label));
    if (is_given(ws_json_get(json, "rle")))
        WS_TRY(read_run_lengths(ws_json_get(json, "rle"), label, frame));
    read_box3d(ws_json_get(json, "box3d"), label);
    return WS_OK;
}

static ws_status read_label(const cJSON *json, ws_label_frame *frame)
{
    if (!cJSON_IsObject(json))
        return ws_fail(WS_ERR_FORMAT, "a label is not an object");
    const char *category = ws_json_text(json, "category");
    const cJSON *id = ws_json_get(json, "id"), *score = ws_json_get(json, "score");
    if (is_given(score) && !isfinite(cJSON_GetNumberValue(score)))
        return ws_fail(WS_ERR_FORMAT, "a score is not a number");
    ws_label *label;
    WS_TRY(ws_labels_add(&frame->labels, category ? category : "", &label));
    WS_TRY(cJSON_IsNumber(id) ? ws_format(&label->id, "%.15g", id->valuedouble)
                              : ws_copy_text(cJSON_GetStringValue(id), &label->id));
    WS_TRY(ws_copy_text(ws_json_text(json, "source"), &label->source));
    WS_TRY(read_attributes(json, &label->attributes));
    label->score = ws_json_number(json, "score", NAN);
    label->alpha_rad = ws_label_number(label, "alpha");
    label->ignored = ws_label_flag(label, "ignored") || ws_label_is(label, "DontCare");
    WS_TRY(read_geometry(json, label, frame));
    return adopt_record_names(label);
}

static ws_status read_labels(const cJSON *json, ws_label_frame *frame)
{
    const cJSON *labels = ws_json_get(json, "labels");
    if (!labels)
        labels = ws_json_get(cJSON_GetArrayItem(ws_json_get(json, "frames"), 0), "objects");
    for (const cJSON *label = labels ? labels->child : NULL; label; label = label->next)
        WS_TRY(read_label(label, frame));
    if (frame->width < 0 || frame->width > WS_MAX_IMAGE_SIDE || frame->height < 0 ||
        frame->height > WS_MAX_IMAGE_SIDE)
        return ws_fail(WS_ERR_LIMIT, "an image's sides are from 1 to %d", WS_MAX_IMAGE_SIDE);
    return WS_OK;
}

static int whole_number(const cJSON *object, const char *key)
{
    double value = ws_json_number(object, key, 0);
    return (int)WS_CLAMP(value, INT_MIN, INT_MAX);
}

ws_status ws_label_frame_from_json(const cJSON *json, ws_label_frame *frame)
{
    ws_label_frame_release(frame);
    WS_TRY(ws_record_check(json));
    WS_TRY(ws_json_path(ws_json_get(json, "url"), &frame->url));
    WS_TRY(ws_copy_text(frame->url, &frame->name));
    WS_TRY(ws_json_path(ws_json_get(json, "name"), &frame->name));
    WS_TRY(ws_json_path(ws_json_get(ws_json_get(json, "sources"), "disparity"), &frame->map));
    const char *video_name = ws_json_text(json, "videoName");
    if (video_name && *video_name)
        WS_TRY(ws_json_path(ws_json_get(json, "videoName"), &frame->video_name));
    frame->index = whole_number(json, "frameIndex");
    frame->width = whole_number(ws_json_get(json, "size"), "width");
    frame->height = whole_number(ws_json_get(json, "size"), "height");
    frame->failed = is_given(ws_json_get(json, "error"));
    WS_TRY(read_attributes(json, &frame->attributes));
    return ws_in_context(read_labels(json, frame), frame->name ? frame->name : "a frame");
}
