/* Straight edges across the corridor (Panev III-E1). */
#include "base/numeric.h"
#include "detect/mono_curbs/steps.h"
#include "geometry/fit.h"
#include "image/filter.h"

enum {
    SHAPES = 129,
    VOTING_STEP = 2, /* in columns; after smoothing, neighbours say the same */
    MAX_HOUGH_LINES = 14,
    MAX_LINES = 48,
    SLACK_ROWS = 2,     /* a window looks this far for its part of a line */
    MAX_SCAN_ROWS = 64, /* to either side of a line, for its companions */
    COMPANIONS_A_LINE = 4,
};
/* Neighbouring shapes are this far apart at the sides of the map. */
static const double SHAPE_STEP_ROWS = 1.6;
static const double MIN_VOTE_SHARE = 0.35, SAME_LINE_ROWS = 2;
/* A sharp step's gradient after smoothing, per unit of its contrast. */
static const float GRADIENT_PER_CONTRAST = 0.4f;

/* A line's shape in the map depends only on its slope over its distance. */
static double slope_per_distance(const ws_curb_search *search, int shape)
{
    int from_level = shape - SHAPES / 2;
    return from_level * SHAPE_STEP_ROWS * WS_CURB_ROW_STEP / search->config->half_width_m;
}

static ws_status tabulate_shapes(ws_curb_search *search)
{
    const double NEAREST_SHARE = 1e-3;
    WS_TRY(ws_image_reshape(&search->shapes, SHAPES, WS_CURB_COLUMNS, 1, WS_I32));
    for (int column = 0; column < WS_CURB_COLUMNS; column++)
        for (int shape = 0; shape < SHAPES; shape++) {
            double share = 1 + slope_per_distance(search, shape) * ws_curb_left_m(search, column);
            ws_row_i32(&search->shapes, column)[shape] =
                (int32_t)lround(-log(fmax(share, NEAREST_SHARE)) / WS_CURB_ROW_STEP);
        }
    return WS_OK;
}

static ws_status find_edges(ws_curb_search *search)
{
    static const float ALONG[] = {1 / 9.f, 2 / 9.f, 3 / 9.f, 2 / 9.f, 1 / 9.f};
    static const float DOWN[] = {0.2f, 0.6f, 0.2f};
    const float MAX_EDGE_SLOPE = 2;
    WS_TRY(ws_filter_separable(&search->picture.planes[WS_LIGHTNESS], ALONG, 2, DOWN, 1,
                               &search->smooth));
    float low = GRADIENT_PER_CONTRAST * (float)search->config->min_edge_contrast;
    WS_TRY(ws_canny_find(&search->smooth, low, 2 * low, &search->edges));
    search->level_edges.count = 0;
    for (size_t i = 0; i < search->edges.points.count; i++) {
        ws_edge_point point = search->edges.points.items[i];
        if (point.x % VOTING_STEP == 0 &&
            fabsf(point.gradient_x) < MAX_EDGE_SLOPE * fabsf(point.gradient_y))
            WS_TRY(WS_PUSH(&search->level_edges, point));
    }
    return WS_OK;
}

static double line_row(const ws_curb_search *search, const ws_curb_line *line, double column)
{
    return ws_curb_row(search, line->distance_m + line->slope * ws_curb_left_m(search, column));
}

/* The mean contrast across a line in one window, at whole rows from `-reach` to `reach` off it. */
static void scan_window(const ws_curb_search *search, const ws_curb_line *line, int window,
                        int reach, int column_step, float *contrasts)
{
    const ws_image *gradient = &search->edges.gradient_y;
    int first = window * WS_CURB_WINDOW_COLUMNS;
    float share = (float)column_step / WS_CURB_WINDOW_COLUMNS / GRADIENT_PER_CONTRAST;
    for (int i = -reach; i <= reach; i++)
        contrasts[reach + i] = 0;
    for (int x = first + column_step / 2; x < first + WS_CURB_WINDOW_COLUMNS; x += column_step) {
        double row = line_row(search, line, x);
        if (!(row >= reach && row < search->rows - 1 - reach))
            continue;
        float below = (float)(row - (int)row);
        const float *cell = ws_row_f32(gradient, (int)row - reach) + x;
        for (int i = 0; i <= 2 * reach; i++, cell += gradient->width)
            contrasts[i] += share * (cell[0] + below * (cell[gradient->width] - cell[0]));
    }
}

/* Finds the crest in each window, to a fraction of a row. */
static void measure(const ws_curb_search *search, ws_curb_line *line)
{
    enum { REACH = SLACK_ROWS + 1 };
    float seen[WS_CURB_WINDOWS];
    for (int window = 0; window < WS_CURB_WINDOWS; window++) {
        float scan[2 * REACH + 1];
        scan_window(search, line, window, REACH, 2, scan);
        seen[window] = (float)line->sign * scan[REACH];
        line->weights[window] = 0;
        line->rows[window] = line_row(search, line, ws_curb_window_column(window));
        int best = REACH;
        for (int i = 1; i < 2 * REACH; i++)
            best = (float)line->sign * (scan[i] - scan[best]) > 0 ? i : best;
        double before = line->sign * scan[best - 1], after = line->sign * scan[best + 1];
        double peak = line->sign * scan[best];
        if (peak <= fmax(before, after) || peak <= 0 || isnan(line->rows[window]))
            continue;
        line->rows[window] += best - REACH + ws_parabola_peak(before, peak, after);
        line->weights[window] = peak / (peak + search->config->min_edge_contrast);
    }
    line->contrast = ws_median(seen, WS_CURB_WINDOWS);
}

static void refit(const ws_curb_search *search, ws_curb_line *line)
{
    ws_fit_point points[WS_CURB_WINDOWS];
    size_t count = 0;
    for (int window = 0; window < WS_CURB_WINDOWS; window++) {
        double ahead_m = ws_curb_ahead_m(search, line->rows[window]);
        if (line->weights[window] > 0)
            points[count++] = (ws_fit_point){ws_curb_left_m(search, ws_curb_window_column(window)),
                                             ahead_m, line->weights[window] / ws_square(ahead_m)};
    }
    ws_polynomial fit;
    double limit_m = SLACK_ROWS * WS_CURB_ROW_STEP * line->distance_m;
    if (count > WS_CURB_WINDOWS / 2 &&
        ws_polynomial_fit_robustly(points, count, 1, limit_m, &fit)) {
        line->distance_m = fit.c[0];
        line->slope = fit.c[1];
    }
}

static bool is_known(const ws_curb_search *search, const ws_curb_line *line)
{
    for (size_t i = 0; i < search->lines.count; i++) {
        const ws_curb_line *known = &search->lines.items[i];
        double apart_m = fabs(known->distance_m - line->distance_m) +
                         fabs(known->slope - line->slope) * search->config->half_width_m / 3;
        if (known->sign == line->sign &&
            apart_m < SAME_LINE_ROWS * WS_CURB_ROW_STEP * line->distance_m)
            return true;
    }
    return false;
}

static ws_status add_line(ws_curb_search *search, ws_curb_line line, bool may_turn)
{
    if (search->lines.count == MAX_LINES || is_known(search, &line))
        return WS_OK;
    measure(search, &line);
    if (may_turn) {
        refit(search, &line);
        measure(search, &line);
    }
    if (line.contrast < search->config->min_edge_contrast / 2 || line.distance_m <= 0 ||
        fabs(atan(line.slope)) > ws_radians(search->config->max_angle_deg) ||
        is_known(search, &line))
        return WS_OK;
    return WS_PUSH(&search->lines, line);
}

static ws_curb_line shifted(ws_curb_line line, int rows)
{
    line.distance_m *= exp(-rows * WS_CURB_ROW_STEP);
    return line;
}

/* The foot of a curb is often too faint or too littered for Canny, but it is parallel to an edge
 * that is not, and shows in the mean along that direction. */
static ws_status add_companions(ws_curb_search *search, ws_curb_line line)
{
    const ws_mono_curb_config *config = search->config;
    double tallest = fmin(config->max_height_m / search->view->position.z, 0.5);
    double span = -log(1 - tallest) + config->max_depth_m / 2 / line.distance_m;
    int reach = (int)fmin(span / WS_CURB_ROW_STEP, MAX_SCAN_ROWS), count = 2 * reach + 1;
    float contrasts[2 * MAX_SCAN_ROWS + 1] = {0}, crests[2 * MAX_SCAN_ROWS + 1] = {0};
    for (int i = 0; i < count; i++) {
        ws_curb_line parallel = shifted(line, i - reach);
        float seen[WS_CURB_WINDOWS];
        for (int window = 0; window < WS_CURB_WINDOWS; window++)
            scan_window(search, &parallel, window, 0, 5, &seen[window]);
        contrasts[i] = ws_median(seen, WS_CURB_WINDOWS);
    }
    for (int i = 1; i < count - 1; i++)
        if (abs(i - reach) > 1 && contrasts[i] * (contrasts[i] - contrasts[i - 1]) > 0 &&
            contrasts[i] * (contrasts[i] - contrasts[i + 1]) >= 0)
            crests[i] = fabsf(contrasts[i]);
    for (int taken = 0; taken < COMPANIONS_A_LINE; taken++) {
        int best = 0;
        for (int i = 1; i < count; i++)
            best = crests[i] > crests[best] ? i : best;
        if (crests[best] < config->min_edge_contrast / 2)
            break;
        ws_curb_line companion = shifted(line, best - reach);
        companion.sign = contrasts[best] > 0 ? 1 : -1;
        WS_TRY(add_line(search, companion, false));
        crests[best] = 0;
    }
    return WS_OK;
}

static int compare_distances(const void *a, const void *b)
{
    return ws_order(((const ws_curb_line *)a)->distance_m, ((const ws_curb_line *)b)->distance_m);
}

ws_status ws_curb_lines_find(ws_curb_search *search)
{
    if (!search->shapes.data)
        WS_TRY(tabulate_shapes(search));
    WS_TRY(find_edges(search));
    ws_hough_search across = {.shapes = &search->shapes,
                              .height = search->rows,
                              .min_votes = (int)(MIN_VOTE_SHARE * WS_CURB_COLUMNS / VOTING_STEP),
                              .max_lines = MAX_HOUGH_LINES};
    WS_TRY(ws_hough_find(&across, &search->level_edges, &search->hough));

    search->lines.count = 0;
    for (size_t i = 0; i < search->hough.lines.count; i++) {
        const ws_hough_line *found = &search->hough.lines.items[i];
        ws_curb_line line = {.distance_m = ws_curb_ahead_m(search, found->intercept + 0.5),
                             .sign = found->sign};
        line.slope = slope_per_distance(search, found->shape) * line.distance_m;
        WS_TRY(add_line(search, line, true));
    }
    for (size_t i = 0, found = search->lines.count; i < found; i++)
        WS_TRY(add_companions(search, search->lines.items[i]));
    WS_SORT(&search->lines, compare_distances);
    return WS_OK;
}
