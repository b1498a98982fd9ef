/* A boundary as a record's label. */
#include "cli/boundaries/stage.h"

enum { COEFFICIENT_DECIMALS = 10, METRE_DECIMALS = 3, CONFIDENCE_DECIMALS = 2 };

static ws_status put_cubic(cJSON *model, const ws_boundary *boundary)
{
    ws_vec3 first = boundary->vertices.items[0].foot;
    ws_vec3 last = boundary->vertices.items[boundary->vertices.count - 1].foot;
    double from = boundary->crosswise ? first.y : first.x,
           to = boundary->crosswise ? last.y : last.x;
    WS_TRY(ws_json_put_text(model, "variable", boundary->crosswise ? "y" : "x"));
    WS_TRY(ws_json_put_numbers(model, "range", (const double[]){fmin(from, to), fmax(from, to)}, 2,
                               METRE_DECIMALS));
    WS_TRY(
        ws_json_put_numbers(model, "horizontal", boundary->horizontal.c, 4, COEFFICIENT_DECIMALS));
    return ws_json_put_numbers(model, "vertical", boundary->vertical.c, 3, COEFFICIENT_DECIMALS);
}

static ws_status put_profiles(cJSON *model, const ws_boundary *boundary)
{
    static const struct {
        const char *key;
        size_t offset;
        int decimals;
    } PROFILES[] = {
        {"road", offsetof(ws_boundary_vertex, foot.z), METRE_DECIMALS},
        {"top", offsetof(ws_boundary_vertex, top_z), METRE_DECIMALS},
        {"placeConfidence", offsetof(ws_boundary_vertex, place_confidence), CONFIDENCE_DECIMALS},
        {"roadConfidence", offsetof(ws_boundary_vertex, foot_confidence), CONFIDENCE_DECIMALS},
        {"topConfidence", offsetof(ws_boundary_vertex, top_confidence), CONFIDENCE_DECIMALS},
    };
    for (size_t p = 0; p < WS_COUNT_OF(PROFILES); p++) {
        cJSON *values;
        WS_TRY(ws_json_array_at(model, PROFILES[p].key, &values));
        for (size_t i = 0; i < boundary->vertices.count; i++) {
            const char *vertex = (const char *)&boundary->vertices.items[i];
            WS_TRY(ws_json_put_number(values, NULL, *(const double *)(vertex + PROFILES[p].offset),
                                      PROFILES[p].decimals));
        }
    }
    return WS_OK;
}

static ws_status add_label(cli_frame *frame, const char *category, const ws_boundary *boundary,
                           ws_polyline3 *foot, ws_polyline *pixels)
{
    const double PIXEL_TOLERANCE = 0.25;
    for (size_t i = 0; i < boundary->vertices.count; i++)
        WS_TRY(WS_PUSH(foot, boundary->vertices.items[i].foot));
    WS_TRY(cli_frame_project(frame, foot, pixels));
    ws_polyline_trim(pixels, (ws_box2d){0, 0, frame->image.width - 1, frame->image.height - 1});
    ws_polyline_simplify(pixels, PIXEL_TOLERANCE);
    if (pixels->count < 2)
        return WS_OK;
    const ws_label_draft draft = {
        .category = category,
        .id = boundary->id,
        .score = boundary->score,
        .attributes = {WS_NUMBER("height", boundary->height_m, METRE_DECIMALS),
                       WS_TEXT("side", ws_side_names[boundary->side]),
                       WS_NUMBER("age", boundary->age, 0),
                       WS_FLAG("predicted", boundary->missed > 0)},
        .poly2d = pixels,
        .poly3d = foot,
    };
    cJSON *label, *model;
    WS_TRY(cli_frame_add_label(frame, &draft, &label));
    WS_TRY(ws_json_object_at(label, "model", &model));
    WS_TRY(ws_json_put_text(model, "type", ws_boundary_model_names[boundary->model]));
    return boundary->model == WS_MODEL_CUBIC ? put_cubic(model, boundary)
                                             : put_profiles(model, boundary);
}

ws_status cli_add_boundary(cli_frame *frame, const char *category, const ws_boundary *boundary)
{
    ws_polyline3 foot = {0};
    ws_polyline pixels = {0};
    ws_status status = add_label(frame, category, boundary, &foot, &pixels);
    WS_RELEASE(&foot);
    WS_RELEASE(&pixels);
    return status;
}
