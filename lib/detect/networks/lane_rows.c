#include "detect/networks/lane_rows.h"

#include <string.h>

#include "base/numeric.h"

#define ROW_M 0.1
#define COLUMN_M 0.03
#define ON_LINE_M 0.15
#define CURVED_FROM_M 6.0 /* a shorter line is fitted straight */
enum { ROWS = 128, COLUMNS = 192, BLOCK_COLUMNS = 8, PEAK_RADIUS = 2 };

static ws_vec2 ground_at(const void *context, double column, double row)
{
    const ws_mono_view *view = context;
    return (ws_vec2){view->position.x + (ROWS / 2.0 - row - 0.5) * ROW_M,
                     view->position.y + view->facing.y * (column + 0.5) * COLUMN_M};
}

ws_status ws_lane_rows_look(ws_lane_rows *rows, const ws_mono_view *view)
{
    if (view->facing.y == 0)
        return ws_fail(WS_ERR_FORMAT, "the lane network needs a camera that looks to a side");
    ws_ground_grid grid = {.width = COLUMNS,
                           .height = ROWS,
                           .block_width = BLOCK_COLUMNS,
                           .ground_at = ground_at,
                           .context = view};
    WS_TRY(ws_ground_picture_take(view, &grid, &rows->picture));
    return ws_ground_picture_to_rgb(&rows->picture, &rows->strip);
}

/* The probability about a row's best bin, and the mean place there, in bins. */
static double find_peak(const float *probabilities, int bins, int stride, double *place)
{
    int best = ws_index_of_greatest(probabilities, bins, stride);
    double sum = 0, moment = 0;
    for (int bin = WS_MAX(best - PEAK_RADIUS, 0); bin <= best + PEAK_RADIUS && bin < bins; bin++) {
        sum += probabilities[bin * stride];
        moment += probabilities[bin * stride] * (bin + 0.5);
    }
    *place = moment / sum;
    return sum;
}

ws_status ws_lane_rows_classify(ws_lane_rows *rows, const ws_mono_view *view, double body_margin_m,
                                ws_model *model)
{
    size_t hidden = (size_t)WS_CLAMP(ceil(body_margin_m / COLUMN_M), 0, COLUMNS);
    for (int row = 0; row < ROWS; row++)
        memset(ws_row_u8(&rows->strip, row), 0, hidden * rows->strip.channels);
    WS_TRY(ws_model_run(model, (const ws_image *[]){&rows->strip}, 1));
    const ws_tensor *output = ws_network_output(model->network, model->output.index);
    int bins = output->shape.sizes[1] - 1, count = output->shape.sizes[2];
    if (output->shape.rank != 3 || output->shape.sizes[0] != 1 || bins < 1)
        return ws_fail(WS_ERR_FORMAT, "%s: the output has the shape %s, not 1x(BINS+1)xROWS",
                       model->name, ws_extents_text(&output->shape).text);
    rows->points.count = rows->pixels.count = 0;
    for (int row = 0; row < count; row++) {
        double place, probability = find_peak(output->values + row, bins, count, &place);
        ws_vec2 cell = ws_model_image_point(model, place / bins, (row + 0.5) / count), pixel;
        ws_vec2 ground = ground_at(view, cell.x, cell.y);
        if (probability >= model->output.min_score && isfinite(place) &&
            ws_mono_view_pixel(view, (ws_vec3){ground.x, ground.y, 0}, &pixel)) {
            WS_TRY(WS_PUSH(&rows->points, (ws_fit_point){ground.x, ground.y, probability}));
            WS_TRY(WS_PUSH(&rows->pixels, pixel));
        }
    }
    return WS_OK;
}

bool ws_lane_rows_line(const ws_lane_rows *rows, const ws_mono_view *view, double min_length_m,
                       ws_lane *lane)
{
    const ws_fit_point *points = rows->points.items;
    size_t count = rows->points.count, on_line = 0;
    *lane = (ws_lane){.from_x_m = INFINITY, .to_x_m = -INFINITY, .width_m = NAN, .principal = true};
    int degree = count * ROW_M < CURVED_FROM_M ? 1 : 2;
    if (count < 2 || !ws_polynomial_fit_robustly(points, count, degree, ON_LINE_M, &lane->curve))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (fabs(points[i].y - ws_polynomial_at(&lane->curve, points[i].x)) > ON_LINE_M)
            continue;
        lane->from_x_m = fmin(lane->from_x_m, points[i].x);
        lane->to_x_m = fmax(lane->to_x_m, points[i].x);
        lane->evidence += points[i].weight * ROW_M;
        on_line++;
    }
    if (on_line < 2 || lane->evidence < min_length_m)
        return false;
    ws_lane_locate(lane, view->position.x);
    lane->score = fmin(lane->evidence / (on_line * ROW_M), 1);
    return true;
}

void ws_lane_rows_release(ws_lane_rows *rows)
{
    ws_ground_picture_release(&rows->picture);
    ws_image_release(&rows->strip);
    WS_RELEASE(&rows->points);
    WS_RELEASE(&rows->pixels);
}
