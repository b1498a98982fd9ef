#include "formats/record.h"

#include <string.h>

#include "base/text.h"

enum { PIXEL_DECIMALS = 2, METRE_DECIMALS = 3, FINE_DECIMALS = 4 };

static ws_status put_attributes(cJSON *label, const ws_attribute *attributes)
{
    cJSON *object;
    WS_TRY(ws_json_object_at(label, "attributes", &object));
    for (const ws_attribute *a = attributes; a < attributes + WS_MAX_ATTRIBUTES && a->name; a++) {
        if (a->kind == WS_ATTRIBUTE_FLAG)
            WS_TRY(ws_json_put(object, a->name, cJSON_CreateBool(a->number != 0)));
        else if (a->kind == WS_ATTRIBUTE_NUMBER && isfinite(a->number))
            WS_TRY(ws_json_put_number(object, a->name, a->number, a->decimals));
        else if (a->text)
            WS_TRY(ws_json_put_text(object, a->name, a->text));
    }
    return WS_OK;
}

static ws_status put_poly2d(cJSON *label, const ws_polyline *line, bool closed)
{
    cJSON *list, *shape, *vertices;
    WS_TRY(ws_json_array_at(label, "poly2d", &list));
    WS_TRY(ws_json_object_at(list, NULL, &shape));
    WS_TRY(ws_json_array_at(shape, "vertices", &vertices));
    for (size_t i = 0; i < line->count; i++) {
        const double vertex[] = {line->items[i].x, line->items[i].y};
        WS_TRY(ws_json_put_numbers(vertices, NULL, vertex, 2, PIXEL_DECIMALS));
    }
    char *types;
    WS_TRY(WS_NEW(types, line->count + 1));
    memset(types, 'L', line->count);
    ws_status status = ws_json_put_text(shape, "types", types);
    free(types);
    return status == WS_OK ? ws_json_put(shape, "closed", cJSON_CreateBool(closed)) : status;
}

static ws_status put_point(cJSON *parent, const char *key, ws_vec3 point, int decimals)
{
    return ws_json_put_numbers(parent, key, (const double[]){point.x, point.y, point.z}, 3,
                               decimals);
}

static ws_status put_poly3d(cJSON *label, const ws_polyline3 *line)
{
    cJSON *points;
    WS_TRY(ws_json_array_at(label, "poly3d", &points));
    for (size_t i = 0; i < line->count; i++)
        WS_TRY(put_point(points, NULL, line->items[i], METRE_DECIMALS));
    return WS_OK;
}

static ws_status put_box2d(cJSON *label, const ws_box2d *box)
{
    cJSON *object;
    WS_TRY(ws_json_object_at(label, "box2d", &object));
    WS_TRY(ws_json_put_number(object, "x1", box->x1, PIXEL_DECIMALS));
    WS_TRY(ws_json_put_number(object, "y1", box->y1, PIXEL_DECIMALS));
    WS_TRY(ws_json_put_number(object, "x2", box->x2, PIXEL_DECIMALS));
    return ws_json_put_number(object, "y2", box->y2, PIXEL_DECIMALS);
}

static ws_status put_box3d(cJSON *label, const ws_box3d *box)
{
    cJSON *object;
    WS_TRY(ws_json_object_at(label, "box3d", &object));
    WS_TRY(ws_json_put_number(object, "alpha", box->alpha_rad, FINE_DECIMALS));
    WS_TRY(put_point(object, "orientation", (ws_vec3){0, box->rotation_y_rad, 0}, FINE_DECIMALS));
    WS_TRY(put_point(object, "location", box->centre, METRE_DECIMALS));
    ws_vec3 dimension = {box->height, box->width, box->length};
    return put_point(object, "dimension", dimension, METRE_DECIMALS);
}

ws_status ws_record_add_label(cJSON *record, const char *source, const ws_label_draft *draft,
                              cJSON **added)
{
    cJSON *labels, *label;
    WS_TRY(ws_json_array_at(record, "labels", &labels));
    WS_TRY(ws_json_object_at(labels, NULL, &label));
    char id[96];
    snprintf(id, sizeof id, "%s-%ld", source, draft->id);
    WS_TRY(ws_json_put_text(label, "id", id));
    WS_TRY(ws_json_put_text(label, "source", source));
    WS_TRY(ws_json_put_text(label, "category", draft->category));
    if (!isnan(draft->score))
        WS_TRY(ws_json_put_number(label, "score", draft->score, FINE_DECIMALS));
    WS_TRY(put_attributes(label, draft->attributes));
    if (draft->box2d)
        WS_TRY(put_box2d(label, draft->box2d));
    if (draft->box3d)
        WS_TRY(put_box3d(label, draft->box3d));
    if (draft->poly2d)
        WS_TRY(put_poly2d(label, draft->poly2d, draft->closed));
    if (draft->poly3d)
        WS_TRY(put_poly3d(label, draft->poly3d));
    if (added)
        *added = label;
    return WS_OK;
}

ws_status ws_record_drop_labels(cJSON *record, const char *source)
{
    cJSON *labels;
    WS_TRY(ws_json_array_at(record, "labels", &labels));
    for (cJSON *label = labels->child, *next; label; label = next) {
        next = label->next;
        if (ws_same_text(ws_json_text(label, "source"), source))
            cJSON_Delete(cJSON_DetachItemViaPointer(labels, label));
    }
    return WS_OK;
}

static const struct {
    const char *key;
    size_t offset;
} PLACEMENT_MEMBERS[] = {
    {"x", offsetof(ws_placement, x)},
    {"y", offsetof(ws_placement, y)},
    {"z", offsetof(ws_placement, z)},
    {"roll", offsetof(ws_placement, roll_deg)},
    {"pitch", offsetof(ws_placement, pitch_deg)},
    {"yaw", offsetof(ws_placement, yaw_deg)},
};

static double *placement_member(ws_placement *placement, size_t index)
{
    return (double *)((char *)placement + PLACEMENT_MEMBERS[index].offset);
}

ws_status ws_record_put_placement(cJSON *record, const char *key, ws_placement *placement)
{
    cJSON *object;
    WS_TRY(ws_json_object_at(record, key, &object));
    for (size_t i = 0; i < WS_COUNT_OF(PLACEMENT_MEMBERS); i++) {
        double *member = placement_member(placement, i);
        *member = ws_round_decimals(*member, FINE_DECIMALS);
        WS_TRY(ws_json_put_number(object, PLACEMENT_MEMBERS[i].key, *member, -1));
    }
    return WS_OK;
}

bool ws_record_placement(const cJSON *record, const char *key, ws_placement *placement)
{
    const cJSON *object = ws_json_get(record, key);
    if (!cJSON_IsObject(object))
        return false;
    for (size_t i = 0; i < WS_COUNT_OF(PLACEMENT_MEMBERS); i++)
        *placement_member(placement, i) = ws_json_number(object, PLACEMENT_MEMBERS[i].key, 0);
    return true;
}

static ws_status check_number(const cJSON *object, const char *key)
{
    const cJSON *value = ws_json_get(object, key);
    if (value && !cJSON_IsNull(value) && isnan(ws_json_number(object, key, NAN)))
        return ws_fail(WS_ERR_FORMAT, "'%s' is not a number", key);
    return WS_OK;
}

ws_status ws_record_check(const cJSON *record)
{
    if (!cJSON_IsObject(record))
        return ws_fail(WS_ERR_FORMAT, "a record is a JSON object on one line%s",
                       cJSON_IsArray(record) ? "; split a list with jq -c '.[]'" : "");
    WS_TRY(ws_json_check_schema(record, WS_RECORD_SCHEMA, false));
    const cJSON *labels = ws_json_get(record, "labels");
    if (labels && !cJSON_IsArray(labels) && !cJSON_IsNull(labels))
        return ws_fail(WS_ERR_FORMAT, "the record's labels are not a list");
    WS_TRY(check_number(record, "frameIndex"));
    for (size_t i = 0; i < WS_COUNT_OF(PLACEMENT_MEMBERS); i++) {
        const char *key = PLACEMENT_MEMBERS[i].key;
        WS_TRY(ws_in_context(check_number(ws_json_get(record, "mount"), key), "mount"));
        WS_TRY(ws_in_context(check_number(ws_json_get(record, "motion"), key), "motion"));
    }
    const cJSON *mount = ws_json_get(record, "mount");
    if (cJSON_IsObject(mount) && !(ws_json_number(mount, "z", 0) > 0))
        return ws_fail(WS_ERR_FORMAT, "mount: 'z' must put the camera above the road");
    return WS_OK;
}
