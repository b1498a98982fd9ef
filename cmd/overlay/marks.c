/* From labels to marks. */
#include "scene.h"
#include "style.h"

static double number_at(const cJSON *list, int index)
{
    return cJSON_GetNumberValue(cJSON_GetArrayItem(list, index));
}

static ws_vec3 point_of(const cJSON *list)
{
    return (ws_vec3){number_at(list, 0), number_at(list, 1), number_at(list, 2)};
}

static ws_status read_lines(const cJSON *label, mark *item)
{
    const cJSON *shapes = ws_json_get(label, "poly2d"), *points = ws_json_get(label, "poly3d");
    for (const cJSON *shape = shapes ? shapes->child : NULL; shape; shape = shape->next) {
        WS_TRY(WS_PUSH(&item->outlines,
                       (mark_outline){.closed = cJSON_IsTrue(ws_json_get(shape, "closed"))}));
        ws_polyline *line = &item->outlines.items[item->outlines.count - 1].line;
        const cJSON *vertices = ws_json_get(shape, "vertices");
        for (const cJSON *at = vertices ? vertices->child : NULL; at; at = at->next)
            WS_TRY(WS_PUSH(line, (ws_vec2){number_at(at, 0), number_at(at, 1)}));
    }
    for (const cJSON *at = points ? points->child : NULL; at; at = at->next)
        WS_TRY(WS_PUSH(&item->ground_line, point_of(at)));
    return WS_OK;
}

static void read_boxes(const cJSON *label, mark *item)
{
    const cJSON *flat = ws_json_get(label, "box2d"), *solid = ws_json_get(label, "box3d");
    item->has_box2d = cJSON_IsObject(flat);
    item->box2d = (ws_box2d){ws_json_number(flat, "x1", NAN), ws_json_number(flat, "y1", NAN),
                             ws_json_number(flat, "x2", NAN), ws_json_number(flat, "y2", NAN)};
    ws_vec3 size = point_of(ws_json_get(solid, "dimension"));
    item->has_box3d = size.x > 0;
    item->box3d = (ws_box3d){point_of(ws_json_get(solid, "location")),      size.x, size.y, size.z,
                             point_of(ws_json_get(solid, "orientation")).y, 0};
}

ws_status scene_add_labels(scene *shown, const cJSON *labels, bool truth)
{
    for (const cJSON *label = labels ? labels->child : NULL; label; label = label->next) {
        WS_TRY(WS_PUSH(&shown->marks, (mark){.truth = truth}));
        mark *item = &shown->marks.items[shown->marks.count - 1];
        WS_TRY(read_lines(label, item));
        read_boxes(label, item);
        const char *category = ws_json_text(label, "category");
        style_mark(category ? category : "", ws_json_get(label, "attributes"), item);
    }
    return WS_OK;
}

void scene_clear(scene *shown)
{
    for (size_t i = 0; i < shown->marks.count; i++) {
        mark *item = &shown->marks.items[i];
        for (size_t k = 0; k < item->outlines.count; k++)
            WS_RELEASE(&item->outlines.items[k].line);
        WS_RELEASE(&item->outlines);
        WS_RELEASE(&item->ground_line);
    }
    WS_RELEASE(&shown->marks);
    *shown = (scene){0};
}

void scene_box_corners(const scene *shown, const mark *item, ws_vec3 corners[8])
{
    ws_box3d box = item->box3d;
    box.centre = ws_vec3_add(box.centre, shown->box_offset);
    ws_box3d_corners(&box, corners);
}
