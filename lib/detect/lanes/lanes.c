#include "base/numeric.h"
#include "detect/lanes/steps.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_lane_config, __VA_ARGS__)
const ws_config_field ws_lane_config_fields[] = {
    FIELD(side_range_m, 8, 1, 20, "how far to the side of the camera to look"),
    FIELD(along_range_m, 10, 1, 30, "how far ahead of the camera and behind it to look"),
    FIELD(body_margin_m, 0.2, -3, 3,
          "road this close outside the camera is taken for the vehicle; negative looks behind it"),
    FIELD(min_width_m, 0.05, 0.02, 0.5, "narrowest paint"),
    FIELD(max_width_m, 0.35, 0.05, 1, "widest paint; more lets in lone stripes of crosswalks"),
    FIELD(max_heading_deg, 40, 1, 60, "largest angle between a line and the vehicle"),
    FIELD(min_contrast, 0.06, 0.01, 1,
          "how much lighter than the road faint paint is, as the log of the ratio of grey levels"),
    FIELD(min_yellowness, 0.05, 0.01, 1, "the same for yellow paint, in red and green over blue"),
    FIELD(min_length_m, 0.9, 0.1, 20, "clear paint that makes a line; faint paint must be longer"),
    FIELD(max_gap_m, 10, 0.1, 30, "longest gap between dashes"),
    FIELD(max_missed_frames, 3, 0, 100, "frames for which a tracked line is kept unseen"),
    {0},
};

enum { BLOCK_CELLS = 8 };

struct ws_lane_detector {
    ws_lane_config config;
    ws_top_view top;
    ws_lane_marks marks;
    ws_lane_pieces pieces;
    ws_lane_tracker tracker;
};

ws_status ws_lane_detector_create(const ws_lane_config *config, ws_lane_detector **detector)
{
    WS_TRY(ws_config_check(ws_lane_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    (*detector)->top.config = &(*detector)->config;
    return WS_OK;
}

void ws_lane_detector_destroy(ws_lane_detector *detector)
{
    if (!detector)
        return;
    ws_ground_picture_release(&detector->top.picture);
    WS_RELEASE(&detector->marks);
    WS_RELEASE(&detector->pieces);
    WS_RELEASE(&detector->tracker.tracks);
    free(detector);
}

void ws_lane_detector_restart(ws_lane_detector *detector)
{
    detector->tracker.tracks.count = 0;
    detector->tracker.next_id = 0;
}

const ws_ground_picture *ws_lane_detector_picture(const ws_lane_detector *detector)
{
    return &detector->top.picture;
}

static ws_vec2 ground_at(const void *top, double column, double row)
{
    return ws_top_view_ground(top, column, row);
}

/* The extent along one axis: to both sides of the camera, or only to the side that it faces. */
static int lay_axis(double camera_m, double facing, double range_m, double margin_m, double cell_m,
                    double *first_m)
{
    *first_m = camera_m + (facing < 0 ? -margin_m : range_m);
    int cells = (int)((range_m + (facing == 0 ? range_m : -margin_m)) / cell_m);
    return WS_MAX(cells / BLOCK_CELLS, 2) * BLOCK_CELLS;
}

static ws_status look_from_above(ws_top_view *top, const ws_mono_view *view)
{
    /* Where a 12 cm line is under a pixel wide, nothing can be told about it. */
    const double MIN_PX_PER_M = 8;
    /* A line at the margin needs this much of the picture inside it. */
    const double FLANK_M = 0.2;
    const ws_lane_config *config = top->config;
    top->view = view;
    top->rows = lay_axis(view->position.x, view->facing.x, config->along_range_m,
                         config->body_margin_m, WS_LANE_ROW_M, &top->first_cell.x);
    top->columns = lay_axis(view->position.y, view->facing.y, config->side_range_m,
                            config->body_margin_m - FLANK_M, WS_LANE_COLUMN_M, &top->first_cell.y);
    ws_ground_grid grid = {.width = top->columns,
                           .height = top->rows,
                           .block_width = BLOCK_CELLS,
                           .min_cell_width_px = MIN_PX_PER_M * WS_LANE_COLUMN_M,
                           .ground_at = ground_at,
                           .context = top};
    return ws_ground_picture_take(view, &grid, &top->picture);
}

void ws_lane_locate(ws_lane *lane, double camera_x_m)
{
    double x = WS_CLAMP(camera_x_m, lane->from_x_m, lane->to_x_m);
    lane->offset_m = ws_polynomial_at(&lane->curve, x);
    lane->heading_deg = ws_degrees(atan(ws_curve_slope(&lane->curve, x)));
}

/* Of a line that starts further on, as if it ran on straight, and a little more for the doubt. */
static double distance_to(const ws_lane *lane, const ws_vec3 *camera)
{
    const double DOUBT_PER_M = 0.06;
    double short_m = camera->x - WS_CLAMP(camera->x, lane->from_x_m, lane->to_x_m);
    return fabs(lane->offset_m + short_m * tan(ws_radians(lane->heading_deg)) - camera->y) +
           DOUBT_PER_M * fabs(short_m);
}

static int compare_distances(const void *a, const void *b, void *camera)
{
    const ws_lane *first = a, *second = b;
    int order = ws_order(distance_to(first, camera), distance_to(second, camera));
    return order ? order : ws_order((double)first->id, (double)second->id);
}

/* Little paint beside much, or a short stretch right beside a long line. */
static bool is_scrap(const ws_lanes *lanes, const ws_lane *lane)
{
    const double SCRAP_SHARE = 0.3, SCRAP_M = 1.5, CLOSE_SCRAP_M = 4, CLOSE_M = 0.7;
    double x = (lane->from_x_m + lane->to_x_m) / 2;
    for (size_t i = 0; i < lanes->count; i++) {
        const ws_lane *other = &lanes->items[i];
        double apart_m = ws_polynomial_at(&other->curve, x) - ws_polynomial_at(&lane->curve, x);
        if (lane->evidence <
            fmin(SCRAP_SHARE * other->evidence, fabs(apart_m) < CLOSE_M ? CLOSE_SCRAP_M : SCRAP_M))
            return true;
    }
    return false;
}

/* The nearest line, unless it is a scrap (Valente 4.2.9). */
static void choose_principal(const ws_mono_view *view, ws_lanes *lanes)
{
    ws_vec3 camera = view->position;
    if (lanes->count > 1)
        qsort_r(lanes->items, lanes->count, sizeof *lanes->items, compare_distances, &camera);
    for (size_t i = 0; i < lanes->count; i++)
        if (!is_scrap(lanes, &lanes->items[i])) {
            lanes->items[i].principal = true;
            return;
        }
}

static ws_status find_pieces(ws_lane_detector *detector)
{
    WS_TRY(ws_lane_marks_cluster(&detector->top, &detector->marks, &detector->pieces));
    for (size_t i = 0; i < detector->pieces.count; i++)
        ws_lane_piece_examine(&detector->top, &detector->pieces.items[i]);
    return WS_OK;
}

static ws_status report_lines(ws_lane_detector *detector, ws_lanes *lanes)
{
    WS_TRY(ws_lane_pieces_link(&detector->top, &detector->pieces, lanes));
    WS_TRY(ws_lane_tracker_update(&detector->tracker, &detector->config, lanes));
    choose_principal(detector->top.view, lanes);
    return WS_OK;
}

ws_status ws_lanes_detect(ws_lane_detector *detector, const ws_mono_view *view, ws_lanes *lanes)
{
    WS_TRY(look_from_above(&detector->top, view));
    WS_TRY(ws_lane_marks_find(&detector->top, &detector->marks));
    WS_TRY(find_pieces(detector));
    ws_lane_pieces_reject_patterns(&detector->config, &detector->pieces);
    return report_lines(detector, lanes);
}

ws_status ws_lanes_detect_along(ws_lane_detector *detector, const ws_mono_view *view,
                                const ws_polyline *pixels, ws_lanes *lanes)
{
    /* The source of the pixels has judged them already; the cross-section only adds to that. */
    WS_TRY(look_from_above(&detector->top, view));
    WS_TRY(ws_lane_marks_from_pixels(&detector->top, pixels, &detector->marks));
    WS_TRY(find_pieces(detector));
    for (size_t i = 0; i < detector->pieces.count; i++) {
        ws_lane_piece *piece = &detector->pieces.items[i];
        piece->clarity = piece->length_px > 0 ? fmax(piece->clarity, WS_LANE_SEED_CLARITY) : 0;
    }
    return report_lines(detector, lanes);
}
