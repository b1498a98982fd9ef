/* Solid or dashed: walks along a line, and some way past its ends, looking for bare road. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

static const double BEYOND_ENDS_M = 1.5;
/* Wear leaves some paint, or short gaps. Between dashes there is none. */
static const double BARE_SHARE = 0.2, MIN_GAP_M = 0.4, LONG_GAP_M = 2, LONGEST_DASH_M = 6.5;

/* The line's contrast with the mean of its sides; NaN if unseen. */
static float contrast_at(const ws_top_view *top, const ws_lane *lane, ws_ground_plane plane,
                         int row)
{
    const int CLEARANCE_CELLS = 3, SLACK_CELLS = 2;
    double y = ws_polynomial_at(&lane->curve, ws_top_view_ground(top, 0, row).x);
    double column = ws_top_view_column(top, y) + 0.5;
    int side = (int)(lane->width_m / WS_LANE_COLUMN_M / 2) + CLEARANCE_CELLS;
    if (row < 0 || row >= top->rows || column < side + SLACK_CELLS ||
        column >= top->columns - side - SLACK_CELLS)
        return NAN;
    const float *cells = ws_row_f32(&top->picture.planes[plane], row) + (int)column;
    float sum = 0;
    for (int i = 0; i <= SLACK_CELLS; i++)
        sum += cells[i - SLACK_CELLS / 2] - (cells[-side - i] + cells[side + i]) / 2;
    return sum / (float)(SLACK_CELLS + 1);
}

static float contrast_about(const ws_top_view *top, const ws_lane *lane, ws_ground_plane plane,
                            int row)
{
    return (contrast_at(top, lane, plane, row - 1) + contrast_at(top, lane, plane, row) +
            contrast_at(top, lane, plane, row + 1)) /
           3;
}

bool ws_lane_is_dashed(const ws_top_view *top, const ws_lane *lane, const ws_lane_piece *sample)
{
    int first = (int)ws_top_view_row(top, lane->to_x_m + BEYOND_ENDS_M);
    int last = (int)ws_top_view_row(top, lane->from_x_m - BEYOND_ENDS_M);
    double bare_m = 0, paint_m = 0, longest_paint_m = 0, all_paint_m = 0, longest_inner_gap_m = 0;
    int gaps = 0;
    for (int row = first; row <= last; row++) {
        /* Worn yellow paint may keep its lightness where it has lost its colour. */
        float contrast = contrast_about(top, lane, WS_LIGHTNESS, row);
        if (sample->plane != WS_LIGHTNESS)
            contrast = fmaxf(contrast, contrast_about(top, lane, sample->plane, row));
        if (isnan(contrast))
            continue;
        if (contrast < BARE_SHARE * sample->contrast) {
            bool was_gap = bare_m >= MIN_GAP_M;
            bare_m += WS_LANE_ROW_M;
            gaps += !was_gap && bare_m >= MIN_GAP_M;
            paint_m = bare_m >= MIN_GAP_M ? 0 : paint_m;
        } else if (contrast > 2 * BARE_SHARE * sample->contrast) {
            if (all_paint_m > 0)
                longest_inner_gap_m = fmax(longest_inner_gap_m, bare_m);
            bare_m = 0;
            paint_m += WS_LANE_ROW_M;
            all_paint_m += WS_LANE_ROW_M;
            longest_paint_m = fmax(longest_paint_m, paint_m);
        }
    }
    return longest_paint_m <= LONGEST_DASH_M && (gaps >= 2 || longest_inner_gap_m >= LONG_GAP_M);
}
