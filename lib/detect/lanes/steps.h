/* The steps of the lane detector, and what they hand each other. */
#ifndef WS_DETECT_LANES_STEPS_H
#define WS_DETECT_LANES_STEPS_H

#include "detect/lanes/lanes.h"

/* Cells are long in the direction of the lines, and narrow across it. */
#define WS_LANE_ROW_M 0.08
#define WS_LANE_COLUMN_M 0.02
/* A stripe wider than this is a bar: a wide line if alone, and a crosswalk if there are several. */
#define WS_LANE_BAR_M 0.26

/* The road from above: x falls with the row, and y with the column. */
typedef struct {
    const ws_lane_config *config;
    const ws_mono_view *view;
    ws_ground_picture picture;
    int rows, columns;
    ws_vec2 first_cell;
} ws_top_view;

static inline ws_vec2 ws_top_view_ground(const ws_top_view *top, double column, double row)
{
    return (ws_vec2){top->first_cell.x - row * WS_LANE_ROW_M,
                     top->first_cell.y - column * WS_LANE_COLUMN_M};
}

static inline double ws_top_view_row(const ws_top_view *top, double x_m)
{
    return (top->first_cell.x - x_m) / WS_LANE_ROW_M;
}

static inline double ws_top_view_column(const ws_top_view *top, double y_m)
{
    return (top->first_cell.y - y_m) / WS_LANE_COLUMN_M;
}

/* Where one row crosses something lighter or yellower than both its sides. */
typedef struct {
    int row;
    float column, width; /* in cells */
    float contrast;
    int next; /* in its cluster, or -1 */
    bool taken;
} ws_lane_mark;

typedef WS_ARRAY(ws_lane_mark) ws_lane_marks;

/* A line starts from a piece of the second clarity, and takes in those of the first. */
#define WS_LANE_LEAST_CLARITY 0.1
#define WS_LANE_SEED_CLARITY 0.6

/* An unbroken stretch of a stripe. */
typedef struct {
    ws_polynomial curve;
    double from_x_m, to_x_m;
    double width_m;       /* square to the stripe */
    double peak_contrast; /* of its best marks */

    /* From its cross-section. */
    double blur_m; /* the width of a pixel there */
    double length_px;
    double contrast; /* against the more similar side, in `plane` */
    ws_ground_plane plane;
    bool yellow;
    double salience; /* from 0 to 1: how well it stands out, whatever it is */
    double clarity;  /* 0 for what is not paint, up to 1 */

    double pitch_m; /* of the crosswalk or the paving that it is a bar of; 0 if none */
    bool linked;
} ws_lane_piece;

typedef WS_ARRAY(ws_lane_piece) ws_lane_pieces;

static inline double ws_lane_piece_length(const ws_lane_piece *piece)
{
    return piece->to_x_m - piece->from_x_m + WS_LANE_ROW_M;
}

/* Far away, a metre of road is a few pixels, and counts for less than a metre. */
static inline double ws_lane_piece_seen_length(const ws_lane_piece *piece)
{
    const double FULL_PX_PER_M = 30;
    return fmin(ws_lane_piece_length(piece), piece->length_px / FULL_PX_PER_M);
}

static inline double ws_curve_slope(const ws_polynomial *curve, double x)
{
    ws_polynomial slope = ws_polynomial_derivative(curve);
    return ws_polynomial_at(&slope, x);
}

/* Each replaces its last argument. Marks are in order of rows. */
ws_status ws_lane_marks_find(const ws_top_view *top, ws_lane_marks *marks);
ws_status ws_lane_marks_from_pixels(const ws_top_view *top, const ws_polyline *pixels,
                                    ws_lane_marks *marks);
ws_status ws_lane_marks_cluster(const ws_top_view *top, ws_lane_marks *marks,
                                ws_lane_pieces *pieces);

/* Fills in the fields that come from the cross-section. */
void ws_lane_piece_examine(const ws_top_view *top, ws_lane_piece *piece);
/* Takes the clarity from the stripes of crosswalks and of patterned paving. */
void ws_lane_pieces_reject_patterns(const ws_lane_config *config, ws_lane_pieces *pieces);

/* Reorders the pieces, and replaces `lanes`. */
ws_status ws_lane_pieces_link(const ws_top_view *top, ws_lane_pieces *pieces, ws_lanes *lanes);
/* Whether the paint along a line stops and starts. `sample` is its clearest piece. */
bool ws_lane_is_dashed(const ws_top_view *top, const ws_lane *lane, const ws_lane_piece *sample);

typedef struct {
    ws_lane lane;
    int hits, missed;
    double dashed_share; /* of the recent frames */
} ws_lane_track;

typedef struct {
    WS_ARRAY(ws_lane_track) tracks;
    long next_id;
} ws_lane_tracker;

/* Takes this frame's candidates, and leaves the lines to report. */
ws_status ws_lane_tracker_update(ws_lane_tracker *tracker, const ws_lane_config *config,
                                 ws_lanes *lanes);

#endif
