/* Dark-light and light-dark edges, and their pairs (Valente 4.2.2 and 4.2.3). */
#include "base/cpu.h"
#include "base/numeric.h"
#include "detect/lanes/steps.h"

enum {
    SIDE_CELLS = 3, /* of road that a mark is compared with, one cell clear of its edge */
    BORDER = SIDE_CELLS + 2,
};
/* Bars this wide are marked too, so that crosswalks can be known for what they are. */
static const double WIDEST_BAR_M = 0.7;
/* A single row need only show this share of the contrast asked of a whole piece. */
static const double MARK_SHARE = 0.6;

static bool is_wide(float cells)
{
    return cells > (float)(WS_LANE_BAR_M / WS_LANE_COLUMN_M);
}

/* The seen part of one row of one plane, and room for what is derived from it. */
typedef struct {
    int index, first, width;
    float *values, *gradient, *sums;
    int *turns;              /* 1 at a crest of the gradient, -1 in a trough, or 0 */
    int *places;             /* of those that are not 0 */
    float *rising, *falling; /* the edges' columns */
    int rising_count, falling_count;
} row_scan;

static void find_seen_part(const ws_image *lightness, row_scan *scan)
{
    const float *row = ws_row_f32(lightness, scan->index);
    int first = 0, end = lightness->width;
    while (first < end && isnan(row[first]))
        first++;
    while (first < end && isnan(row[end - 1]))
        end--;
    scan->first = first;
    scan->width = end - first;
}

WS_VECTORISED static void find_turns(const ws_image *plane, float threshold, row_scan *scan)
{
    const float *row = ws_row_f32(plane, scan->index) + scan->first;
    const float *above = row - plane->width, *below = row + plane->width;
    float *restrict values = scan->values, *restrict gradient = scan->gradient;
    int *restrict turns = scan->turns, width = scan->width;
    for (int i = 0; i < width; i++)
        values[i] = (above[i] + row[i] + below[i]) * (1.0f / 3);
    for (int i = 2; i < width - 2; i++)
        gradient[i] = (values[i + 1] + values[i + 2] - values[i - 1] - values[i - 2]) / 2;
    for (int i = BORDER; i < width - BORDER; i++) {
        float before = gradient[i - 1], at = gradient[i], after = gradient[i + 1];
        turns[i] = ((at >= threshold) & (at > before) & (at >= after)) -
                   ((at <= -threshold) & (at < before) & (at <= after));
    }
}

/* Without branches, since edges come at random. */
static void list_edges(row_scan *scan)
{
    int count = 0, rising = 0, falling = 0;
    for (int i = BORDER; i < scan->width - BORDER; i++) {
        scan->places[count] = i;
        count += scan->turns[i] & 1;
    }
    for (int k = 0; k < count; k++) {
        int i = scan->places[k];
        float before = scan->gradient[i - 1], at = scan->gradient[i], after = scan->gradient[i + 1];
        float column = (float)i + (before - after) / (2 * ((before - at) + (after - at)));
        scan->rising[rising] = scan->falling[falling] = column;
        rising += at > 0;
        falling += at < 0;
    }
    scan->rising_count = rising;
    scan->falling_count = falling;
}

/* An unseen cell counts as very light, which no mark beside it can outdo. */
static void accumulate(row_scan *scan)
{
    const float UNSEEN = 8;
    float sum = scan->sums[0] = 0;
    for (int i = 0; i < scan->width; i++)
        scan->sums[i + 1] = sum += isnan(scan->values[i]) ? UNSEEN : scan->values[i];
}

static float mean_of(const row_scan *scan, int first, int count)
{
    return (scan->sums[first + count] - scan->sums[first]) / (float)count;
}

static float contrast_between(const row_scan *scan, float rising, float falling)
{
    int first = (int)(rising + 1), last = (int)falling;
    float left = mean_of(scan, first - 1 - SIDE_CELLS, SIDE_CELLS);
    float right = mean_of(scan, last + 2, SIDE_CELLS);
    return mean_of(scan, first, last - first + 1) - WS_MAX(left, right);
}

/* Each rising edge takes the falling edge that gives the most contrast: one as paint, and one as a
 * bar, since a line may be painted on a coloured band. */
static ws_status pair_edges(const ws_lane_config *config, const row_scan *scan, float threshold,
                            ws_lane_marks *marks)
{
    float narrowest = WS_MAX(config->min_width_m / WS_LANE_COLUMN_M, 1);
    float widest = WS_MAX(WIDEST_BAR_M, config->max_width_m) / WS_LANE_COLUMN_M;
    for (int i = 0, first = 0; i < scan->rising_count; i++) {
        float rising = scan->rising[i], widths[2] = {0}, contrasts[2] = {threshold, threshold};
        while (first < scan->falling_count && scan->falling[first] < rising + narrowest)
            first++;
        for (int j = first; j < scan->falling_count && scan->falling[j] <= rising + widest; j++) {
            float contrast = contrast_between(scan, rising, scan->falling[j]);
            bool wide = is_wide(scan->falling[j] - rising);
            if (contrast > contrasts[wide]) {
                contrasts[wide] = contrast;
                widths[wide] = scan->falling[j] - rising;
            }
        }
        for (int wide = 0; wide < 2; wide++)
            if (widths[wide] > 0)
                WS_TRY(WS_PUSH(
                    marks, (ws_lane_mark){.row = scan->index,
                                          .column = (float)scan->first + rising + widths[wide] / 2,
                                          .width = widths[wide],
                                          .contrast = contrasts[wide],
                                          .next = -1}));
    }
    return WS_OK;
}

/* A clear line on a band is kept beside it. */
static bool hides(const ws_lane_mark *strong, const ws_lane_mark *weak)
{
    const float INLAY_CONTRAST_SHARE = 0.5f, INLAY_WIDTH_SHARE = 0.65f;
    return !is_wide(strong->width) || weak->width > INLAY_WIDTH_SHARE * strong->width ||
           weak->contrast < INLAY_CONTRAST_SHARE * strong->contrast;
}

/* Of the marks from `first` on, drops those that overlap one of more contrast. */
static void keep_strongest(ws_lane_marks *marks, size_t first)
{
    ws_lane_mark *items = marks->items;
    for (size_t i = first; i < marks->count; i++)
        for (size_t j = first; j < i; j++) {
            if (2 * fabsf(items[i].column - items[j].column) >= items[i].width + items[j].width)
                continue;
            bool later_wins = items[i].contrast > items[j].contrast;
            ws_lane_mark *weak = &items[later_wins ? j : i];
            weak->taken |= hides(&items[later_wins ? i : j], weak);
        }
    size_t kept = first;
    for (size_t i = first; i < marks->count; i++)
        if (!items[i].taken)
            items[kept++] = items[i];
    marks->count = kept;
}

static ws_status scan_rows(const ws_top_view *top, row_scan *scan, ws_lane_marks *marks)
{
    const double thresholds[] = {[WS_LIGHTNESS] = MARK_SHARE * top->config->min_contrast,
                                 [WS_YELLOWNESS] = MARK_SHARE * top->config->min_yellowness};
    for (scan->index = 1; scan->index < top->rows - 1; scan->index++) {
        size_t first = marks->count;
        find_seen_part(&top->picture.planes[WS_LIGHTNESS], scan);
        for (size_t plane = 0; plane < WS_COUNT_OF(thresholds); plane++) {
            find_turns(&top->picture.planes[plane], (float)thresholds[plane], scan);
            list_edges(scan);
            if (scan->rising_count == 0 || scan->falling_count == 0)
                continue;
            accumulate(scan);
            WS_TRY(pair_edges(top->config, scan, (float)thresholds[plane], marks));
        }
        keep_strongest(marks, first);
    }
    return WS_OK;
}

ws_status ws_lane_marks_find(const ws_top_view *top, ws_lane_marks *marks)
{
    size_t room = (size_t)top->columns + 1;
    float *floats = ws_alloc(5 * room, sizeof *floats);
    int *integers = ws_alloc(2 * room, sizeof *integers);
    marks->count = 0;
    ws_status status = floats && integers ? scan_rows(top,
                                                      &(row_scan){.values = floats,
                                                                  .gradient = floats + room,
                                                                  .sums = floats + 2 * room,
                                                                  .rising = floats + 3 * room,
                                                                  .falling = floats + 4 * room,
                                                                  .turns = integers,
                                                                  .places = integers + room},
                                                      marks)
                                          : ws_fail_memory();
    free(floats);
    free(integers);
    return status;
}

static int compare_marks(const void *a, const void *b)
{
    const ws_lane_mark *first = a, *second = b;
    return first->row != second->row ? first->row - second->row
                                     : ws_order(first->column, second->column);
}

/* Near the camera many pixels fall in one row: they become one mark, at their mean. */
static void merge_neighbours(ws_lane_marks *marks)
{
    size_t kept = 0;
    for (size_t i = 0, end; i < marks->count; i = end) {
        ws_lane_mark mark = marks->items[i];
        float sum = 0;
        for (end = i; end < marks->count && marks->items[end].row == mark.row &&
                      marks->items[end].column < mark.column + mark.width;
             end++)
            sum += marks->items[end].column;
        mark.column = sum / (float)(end - i);
        marks->items[kept++] = mark;
    }
    marks->count = kept;
}

ws_status ws_lane_marks_from_pixels(const ws_top_view *top, const ws_polyline *pixels,
                                    ws_lane_marks *marks)
{
    const double USUAL_WIDTH_M = 0.12;
    marks->count = 0;
    for (size_t i = 0; i < pixels->count; i++) {
        ws_vec2 ground;
        if (!ws_mono_view_ground(top->view, pixels->items[i], &ground))
            continue;
        double row = round(ws_top_view_row(top, ground.x));
        double column = ws_top_view_column(top, ground.y);
        if (row >= 0 && row < top->rows && column >= 0 && column < top->columns)
            WS_TRY(WS_PUSH(marks, (ws_lane_mark){.row = (int)row,
                                                 .column = (float)column,
                                                 .width = USUAL_WIDTH_M / WS_LANE_COLUMN_M,
                                                 .next = -1}));
    }
    WS_SORT(marks, compare_marks);
    merge_neighbours(marks);
    return WS_OK;
}
