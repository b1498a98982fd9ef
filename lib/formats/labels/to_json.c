/* Writes frames in Scalabel's present dialect, without rounding. */
#include "formats/labels/readers.h"

enum { EXACT = -1 };

static ws_status put_attributes(cJSON *parent, const ws_label_attributes *attributes)
{
    cJSON *object;
    WS_TRY(ws_json_object_at(parent, "attributes", &object));
    for (size_t i = 0; i < attributes->count; i++) {
        const ws_label_attribute *a = &attributes->items[i];
        if (!a->text)
            WS_TRY(ws_json_put_number(object, a->name, a->number, EXACT));
        else if (isnan(a->number))
            WS_TRY(ws_json_put_text(object, a->name, a->text));
        else
            WS_TRY(ws_json_put(object, a->name, cJSON_CreateBool(a->number != 0)));
    }
    return WS_OK;
}

static ws_status put_triple(cJSON *parent, const char *key, double a, double b, double c)
{
    return ws_json_put_numbers(parent, key, (const double[]){a, b, c}, 3, EXACT);
}

static ws_status put_boxes(cJSON *json, const ws_label *label)
{
    cJSON *box;
    if (label->has_box2d) {
        WS_TRY(ws_json_object_at(json, "box2d", &box));
        WS_TRY(ws_json_put_number(box, "x1", label->box2d.x1, EXACT));
        WS_TRY(ws_json_put_number(box, "y1", label->box2d.y1, EXACT));
        WS_TRY(ws_json_put_number(box, "x2", label->box2d.x2, EXACT));
        WS_TRY(ws_json_put_number(box, "y2", label->box2d.y2, EXACT));
    }
    const ws_box3d *solid = &label->box3d;
    if (!label->has_box3d || isnan(solid->centre.y))
        return isnan(label->alpha_rad) ? WS_OK
                                       : ws_json_put_number(ws_json_get(json, "attributes"),
                                                            "alpha", label->alpha_rad, EXACT);
    WS_TRY(ws_json_object_at(json, "box3d", &box));
    WS_TRY(ws_json_put_number(box, "alpha", label->alpha_rad, EXACT));
    WS_TRY(put_triple(box, "orientation", 0, solid->rotation_y_rad, 0));
    WS_TRY(put_triple(box, "location", solid->centre.x, solid->centre.y, solid->centre.z));
    return put_triple(box, "dimension", solid->height, solid->width, solid->length);
}

static ws_status put_shape(cJSON *json, const ws_shape *shape)
{
    cJSON *list, *object, *vertices;
    WS_TRY(ws_json_array_at(json, "poly2d", &list));
    WS_TRY(ws_json_object_at(list, NULL, &object));
    WS_TRY(ws_json_array_at(object, "vertices", &vertices));
    for (size_t i = 0; i < shape->points.count; i++) {
        ws_vec2 at = shape->points.items[i];
        WS_TRY(ws_json_put_numbers(vertices, NULL, (const double[]){at.x, at.y}, 2, EXACT));
    }
    WS_TRY(ws_json_put(object, "closed", cJSON_CreateBool(shape->closed)));
    char *types;
    WS_TRY(WS_NEW(types, shape->points.count + 1));
    memset(types, 'L', shape->points.count);
    ws_status status = ws_json_put_text(object, "types", types);
    free(types);
    return status;
}

static ws_status put_outlines(cJSON *json, const ws_label *label, const ws_label_frame *frame)
{
    cJSON *points, *mask;
    for (size_t i = 0; i < label->shapes.count; i++)
        WS_TRY(put_shape(json, &label->shapes.items[i]));
    for (size_t i = 0; i < label->poly3d.count; i++) {
        ws_vec3 at = label->poly3d.items[i];
        WS_TRY(ws_json_array_at(json, "poly3d", &points));
        WS_TRY(put_triple(points, NULL, at.x, at.y, at.z));
    }
    if (!label->run_lengths)
        return WS_OK;
    WS_TRY(ws_json_object_at(json, "rle", &mask));
    WS_TRY(ws_json_put_text(mask, "counts", label->run_lengths));
    return ws_json_put_numbers(mask, "size", (const double[]){frame->height, frame->width}, 2, 0);
}

static ws_status put_label(cJSON *list, const ws_label_frame *frame, size_t index)
{
    const ws_label *label = &frame->labels.items[index];
    char own_id[24];
    snprintf(own_id, sizeof own_id, "%zu", index);
    cJSON *json;
    WS_TRY(ws_json_object_at(list, NULL, &json));
    WS_TRY(ws_json_put_text(json, "id", label->id ? label->id : own_id));
    if (label->source)
        WS_TRY(ws_json_put_text(json, "source", label->source));
    WS_TRY(ws_json_put_text(json, "category", label->category));
    if (!isnan(label->score))
        WS_TRY(ws_json_put_number(json, "score", label->score, EXACT));
    WS_TRY(put_attributes(json, &label->attributes));
    WS_TRY(put_boxes(json, label));
    return put_outlines(json, label, frame);
}

static ws_status put_frame(cJSON *json, const ws_label_frame *frame)
{
    cJSON *size, *labels;
    WS_TRY(ws_json_put_text(json, "name", frame->name));
    if (frame->url)
        WS_TRY(ws_json_put_text(json, "url", frame->url));
    if (frame->video_name) {
        WS_TRY(ws_json_put_text(json, "videoName", frame->video_name));
        WS_TRY(ws_json_put_number(json, "frameIndex", (double)frame->index, 0));
    }
    if (frame->width) {
        WS_TRY(ws_json_object_at(json, "size", &size));
        WS_TRY(ws_json_put_number(size, "width", frame->width, 0));
        WS_TRY(ws_json_put_number(size, "height", frame->height, 0));
    }
    WS_TRY(put_attributes(json, &frame->attributes));
    WS_TRY(ws_json_array_at(json, "labels", &labels));
    for (size_t i = 0; i < frame->labels.count; i++)
        WS_TRY(put_label(labels, frame, i));
    return WS_OK;
}

ws_status ws_label_frame_to_json(const ws_label_frame *frame, cJSON **json)
{
    *json = cJSON_CreateObject();
    return *json ? put_frame(*json, frame) : ws_fail_memory();
}
