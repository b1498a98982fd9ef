#include "base/numeric.h"
#include "detect/lanes/steps.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_lane_config, __VA_ARGS__)
const ws_config_field ws_lane_config_fields[] = {
    FIELD(side_range_m, 8, 1, 20, "how far to the side of the camera to look"),
    FIELD(along_range_m, 10, 1, 30, "how far ahead of the camera and behind it to look"),
    FIELD(body_margin_m, 0.2, -3, 3,
          "road this close outside the camera is taken for the vehicle; negative looks behind it"),
    FIELD(min_width_m, 0.05, 0.02, 0.5, "narrowest paint"),
    FIELD(max_width_m, 0.32, 0.05, 1, "widest paint; more lets in lone stripes of crosswalks"),
    FIELD(max_heading_deg, 40, 1, 60, "largest angle between a line and the vehicle"),
    FIELD(min_contrast, 0.06, 0.01, 1,
          "how much lighter than the road faint paint is, as the log of the ratio of grey levels"),
    FIELD(min_yellowness, 0.05, 0.01, 1, "the same for yellow paint, in red and green over blue"),
    FIELD(min_length_m, 0.9, 0.1, 20, "clear paint that makes a line; faint paint must be longer"),
    FIELD(max_gap_m, 10, 0.1, 30, "longest gap between dashes"),
    FIELD(max_missed_frames, 3, 0, 100, "frames for which a tracked line is kept unseen"),
    {0},
};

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
    const int FEWEST_CELLS = 16;
    *first_m = camera_m + (facing < 0 ? -margin_m : range_m);
    int cells = (int)((range_m + (facing == 0 ? range_m : -margin_m)) / cell_m);
    return WS_MAX(cells, FEWEST_CELLS);
}

static ws_status look_from_above(ws_top_view *top, const ws_mono_view *view)
{
    /* Where a 12 cm line is under a pixel wide, nothing can be told about it. */
    const double MIN_PX_PER_M = 8;
    const ws_lane_config *config = top->config;
    top->view = view;
    top->rows = lay_axis(view->position.x, view->facing.x, config->along_range_m,
                         config->body_margin_m, WS_LANE_ROW_M, &top->first_cell.x);
    top->columns = lay_axis(view->position.y, view->facing.y, config->side_range_m,
                            config->body_margin_m, WS_LANE_COLUMN_M, &top->first_cell.y);
    ws_ground_grid grid = {.width = top->columns,
                           .height = top->rows,
                           .block_width = 8,
                           .block_height = 2,
                           .min_cell_width_px = MIN_PX_PER_M * WS_LANE_COLUMN_M,
                           .ground_at = ground_at,
                           .context = top};
    return ws_ground_picture_take(view, &grid, &top->picture);
}

static int compare_distances(const void *a, const void *b, void *camera_y)
{
    const ws_lane *first = a, *second = b;
    double y = *(const double *)camera_y;
    int order = ws_order(fabs(first->offset_m - y), fabs(second->offset_m - y));
    return order ? order : ws_order((double)first->id, (double)second->id);
}

/* The nearest line, unless it is a scrap beside the others (Valente 4.2.9). */
static void choose_principal(const ws_mono_view *view, ws_lanes *lanes)
{
    const double SCRAP_SHARE = 0.25, NEVER_A_SCRAP_M = 1.5;
    double camera_y = view->position.y, most = 0;
    if (lanes->count > 1)
        qsort_r(lanes->items, lanes->count, sizeof *lanes->items, compare_distances, &camera_y);
    for (size_t i = 0; i < lanes->count; i++)
        most = fmax(most, lanes->items[i].evidence);
    for (size_t i = 0; i < lanes->count; i++)
        if (lanes->items[i].evidence >= fmin(SCRAP_SHARE * most, NEVER_A_SCRAP_M)) {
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
    const double VOUCHED_CLARITY = 0.6;
    WS_TRY(look_from_above(&detector->top, view));
    WS_TRY(ws_lane_marks_from_pixels(&detector->top, pixels, &detector->marks));
    WS_TRY(find_pieces(detector));
    for (size_t i = 0; i < detector->pieces.count; i++) {
        ws_lane_piece *piece = &detector->pieces.items[i];
        piece->clarity = piece->length_px > 0 ? fmax(piece->clarity, VOUCHED_CLARITY) : 0;
    }
    return report_lines(detector, lanes);
}
