/* Clustering of marks, filtering, and polynomial fits (Valente 4.2.4 to 4.2.6). */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

enum {
    MAX_ROW_STEP = 4, /* from one mark of a cluster to the next */
    MIN_MARKS = 6,
    SETTLED_MARKS = 3, /* a cluster has a direction once it has this many */
};
static const float GATE_CELLS = 2.5f, GATE_GROWTH_CELLS = 0.5f;
/* A change of width counts against a mark, beyond what ragged paint shows. */
static const float WIDTH_WEIGHT = 0.5f, RAGGED_CELLS = 3;
static const float SLOPE_GAIN = 0.25f, POSITION_GAIN = 0.6f;
static const double CURVED_FROM_M = 2.5, MAX_SCATTER_M = 0.025, PEAK_QUANTILE = 0.85;

typedef struct {
    int first, last, count;
    float column, slope, width; /* smoothed, at the last mark; the slope is in columns a row */
} cluster;

typedef struct {
    const ws_top_view *top;
    ws_lane_marks *marks;
    ws_lane_pieces *pieces;
    WS_ARRAY(cluster) open; /* oldest first */
    WS_ARRAY(ws_fit_point) points;
    ws_floats widths, contrasts;
} clustering;

/* Extends the cluster by the best free mark among first..end, which share a row. */
static void extend(cluster *open, ws_lane_mark *marks, int first, int end, float max_slope)
{
    const ws_lane_mark *last = &marks[open->last];
    float rows = (float)(marks[first].row - last->row);
    float expected = open->column + open->slope * rows;
    float gate = GATE_CELLS + rows * (open->count < SETTLED_MARKS ? max_slope : GATE_GROWTH_CELLS);
    int best = -1;
    float least = gate;
    for (int i = first; i < end; i++) {
        float miss = fabsf(marks[i].column - expected) +
                     WIDTH_WEIGHT * fmaxf(fabsf(marks[i].width - open->width) - RAGGED_CELLS, 0);
        if (!marks[i].taken && miss < least) {
            least = miss;
            best = i;
        }
    }
    if (best < 0)
        return;
    float surprise = marks[best].column - expected;
    open->slope += surprise / rows * WS_MAX(1.0f / (float)open->count, SLOPE_GAIN);
    open->column = expected + surprise * (open->count < SETTLED_MARKS ? 1 : POSITION_GAIN);
    open->width += (marks[best].width - open->width) * SLOPE_GAIN;
    marks[open->last].next = best;
    marks[best].taken = true;
    open->last = best;
    open->count++;
}

static size_t farthest_from_chord(const ws_fit_point *points, size_t count)
{
    ws_vec2 from = {points[0].x, points[0].y}, to = {points[count - 1].x, points[count - 1].y};
    size_t farthest = count / 2;
    double most = 0;
    for (size_t i = 1; i + 1 < count; i++) {
        double distance = ws_segment_distance((ws_vec2){points[i].x, points[i].y}, from, to);
        if (distance > most) {
            most = distance;
            farthest = i;
        }
    }
    return farthest;
}

/* Makes a piece of some of the points, or splits them at a corner and tries each part. */
static ws_status fit_pieces(clustering *work, size_t first, size_t count)
{
    if (count < MIN_MARKS)
        return WS_OK;
    const ws_fit_point *points = work->points.items + first;
    ws_lane_piece piece = {.from_x_m = points[count - 1].x, .to_x_m = points[0].x};
    int degree = ws_lane_piece_length(&piece) >= CURVED_FROM_M ? 2 : 1;
    if (!ws_polynomial_fit(points, count, degree, &piece.curve))
        return WS_OK;
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += ws_square(points[i].y - ws_polynomial_at(&piece.curve, points[i].x));
    if (sqrt(squares / (double)count) > MAX_SCATTER_M) {
        size_t corner = farthest_from_chord(points, count);
        WS_TRY(fit_pieces(work, first, corner));
        return fit_pieces(work, first + corner, count - corner);
    }
    double heading = atan(ws_curve_slope(&piece.curve, (piece.from_x_m + piece.to_x_m) / 2));
    piece.width_m = ws_median(work->widths.items + first, count) * WS_LANE_COLUMN_M * cos(heading);
    piece.peak_contrast = ws_quantile(work->contrasts.items + first, count, PEAK_QUANTILE);
    if (fabs(heading) > ws_radians(work->top->config->max_heading_deg))
        return WS_OK;
    return WS_PUSH(work->pieces, piece);
}

static ws_status close_cluster(clustering *work, const cluster *closed)
{
    if (closed->count < MIN_MARKS)
        return WS_OK;
    work->points.count = work->widths.count = work->contrasts.count = 0;
    for (int i = closed->first; i >= 0; i = work->marks->items[i].next) {
        const ws_lane_mark *mark = &work->marks->items[i];
        ws_vec2 ground = ws_top_view_ground(work->top, mark->column, mark->row);
        WS_TRY(WS_PUSH(&work->points, (ws_fit_point){ground.x, ground.y, 1}));
        WS_TRY(WS_PUSH(&work->widths, mark->width));
        WS_TRY(WS_PUSH(&work->contrasts, mark->contrast));
    }
    return fit_pieces(work, 0, work->points.count);
}

/* Closes the clusters that `row` is too far from. */
static ws_status close_stale(clustering *work, int row)
{
    size_t kept = 0;
    for (size_t i = 0; i < work->open.count; i++) {
        const cluster *open = &work->open.items[i];
        if (row - work->marks->items[open->last].row > MAX_ROW_STEP)
            WS_TRY(close_cluster(work, open));
        else
            work->open.items[kept++] = *open;
    }
    work->open.count = kept;
    return WS_OK;
}

static ws_status cluster_rows(clustering *work)
{
    ws_lane_mark *marks = work->marks->items;
    int count = (int)work->marks->count;
    float max_slope =
        tan(ws_radians(work->top->config->max_heading_deg)) * WS_LANE_ROW_M / WS_LANE_COLUMN_M / 2;
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && marks[end].row == marks[first].row)
            end++;
        WS_TRY(close_stale(work, marks[first].row));
        /* Clusters with a direction choose first. */
        for (int settled = 1; settled >= 0; settled--)
            for (size_t i = 0; i < work->open.count; i++) {
                cluster *open = &work->open.items[i];
                if ((open->count >= SETTLED_MARKS) == settled)
                    extend(open, marks, first, end, max_slope);
            }
        for (int i = first; i < end; i++)
            if (!marks[i].taken)
                WS_TRY(
                    WS_PUSH(&work->open, (cluster){i, i, 1, marks[i].column, 0, marks[i].width}));
    }
    return close_stale(work, work->top->rows + MAX_ROW_STEP);
}

ws_status ws_lane_marks_cluster(const ws_top_view *top, ws_lane_marks *marks,
                                ws_lane_pieces *pieces)
{
    clustering work = {.top = top, .marks = marks, .pieces = pieces};
    pieces->count = 0;
    ws_status status = cluster_rows(&work);
    WS_RELEASE(&work.open);
    WS_RELEASE(&work.points);
    WS_RELEASE(&work.widths);
    WS_RELEASE(&work.contrasts);
    return status;
}
