#include "stereo/edge_matcher.h"

#include <string.h>

#include "base/numeric.h"
#include "image/convert.h"
#include "image/filter.h"

enum { BATCH = 32 }; /* columns whose costs are summed together */

static const double EDGE_BLUR_PX = 0.8;

typedef struct {
    const ws_edge_matcher_config *config;
    const ws_image *left, *right;
    ws_disparity_range range;
    ws_image *disparity;
} edge_job;

/* Sobel's, in the Manhattan metric. */
static inline uint16_t gradient(const uint8_t *p, int pitch)
{
    int falling = p[pitch + 1] - p[-pitch - 1], rising = p[-pitch + 1] - p[pitch - 1];
    return (uint16_t)(abs(falling + rising + 2 * (p[1] - p[-1])) +
                      abs(falling - rising + 2 * (p[pitch] - p[-pitch])));
}

/* The window at `own` against those at `count` pixels from `other` on. Whole batches are written,
 * and read: the images' slack covers that. */
WS_VECTORISED static void sum_differences(const uint8_t *own, const uint8_t *other, int pitch,
                                          int radius, int count, uint16_t *costs)
{
    for (int first = 0; first < count; first += BATCH) {
        uint16_t sums[BATCH] = {0};
        for (int y = -radius; y <= radius; y++) {
            for (int at = y * pitch - radius; at <= y * pitch + radius; at++) {
                const uint8_t value = own[at], *line = other + first + at;
                for (int i = 0; i < BATCH; i++)
                    sums[i] += (uint8_t)(WS_MAX(value, line[i]) - WS_MIN(value, line[i]));
            }
        }
        memcpy(costs + first, sums, sizeof sums);
    }
}

/* The index of the cheapest column with a gradient above `threshold`, or -1 if there is none, or
 * another local minimum comes close to it. The first and last cost are only neighbours. */
WS_VECTORISED static int pick_match(const uint16_t *costs, const uint16_t *gradients, int count,
                                    int threshold, float lead_share)
{
    uint32_t best = UINT32_MAX; /* a cost, then its index */
    for (int i = 1; i < count - 1; i++) {
        uint32_t bid = (uint32_t)costs[i] << 16 | (uint32_t)i;
        bid |= gradients[i] > threshold ? 0 : UINT32_MAX;
        best = WS_MIN(best, bid);
    }
    if (best == UINT32_MAX)
        return -1;
    int index = (int)(best & UINT16_MAX), rivals = 0;
    int limit = (int)fminf((float)costs[index] / (1 - lead_share), UINT16_MAX);
    for (int i = 1; i < count - 1; i++)
        rivals += (i != index) & (gradients[i] > threshold) & (costs[i] <= limit) &
                  (costs[i] <= costs[i - 1]) & (costs[i] <= costs[i + 1]);
    return rivals ? -1 : index;
}

/* Where the minimum lies from the middle one of three costs; NaN if that is no minimum. */
static float fit_minimum(ws_subpixel_fit fit, float before, float at, float after)
{
    float rise = fit == WS_FIT_V ? WS_MAX(before, after) - at : before + after - 2 * at;
    return at <= before && at <= after && rise > 0 ? (before - after) / (2 * rise) : NAN;
}

static float match_point(const edge_job *job, int x, int y, const uint16_t *gradients,
                         uint16_t *costs)
{
    const ws_edge_matcher_config *config = job->config;
    int width = job->left->width, radius = config->window_radius_px;
    int first = WS_MAX(x - job->range.max - 1, radius);
    int count = WS_MIN(x - job->range.min + 1, width - 1 - radius) - first + 1;
    const uint8_t *own = ws_row_u8(job->left, y) + x;
    if (count < 3)
        return NAN;
    sum_differences(own, ws_row_u8(job->right, y) + first, width, radius, count, costs);
    int threshold = (int)(config->min_gradient_share * (float)gradient(own, width));
    int best = pick_match(costs, gradients + first, count, threshold, config->min_lead_share);
    if (best < 0)
        return NAN;
    float found = (float)(x - first - best) -
                  fit_minimum(config->subpixel_fit, costs[best - 1], costs[best], costs[best + 1]);
    return ws_settle_disparity(found, job->range);
}

static void match_rows(void *context, int first_row, int end_row, void *scratch)
{
    const edge_job *job = context;
    int width = job->left->width, radius = job->config->window_radius_px;
    uint16_t *gradients = scratch, *costs = gradients + width;
    for (int y = first_row; y < end_row; y++) {
        bool inside = y >= radius && y < job->left->height - radius;
        float *row = ws_row_f32(job->disparity, y);
        for (int x = 1; inside && x < width - 1; x++)
            gradients[x] = gradient(ws_row_u8(job->right, y) + x, width);
        for (int x = 0; x < width; x++) {
            bool wanted = !isnan(row[x]) && inside && x >= radius && x < width - radius;
            row[x] = wanted ? match_point(job, x, y, gradients, costs) : NAN;
        }
    }
}

/* Marks the edge points in a map of NaN with 0. */
static ws_status mark_edges(ws_edge_matcher *matcher, const ws_edge_matcher_config *config,
                            const ws_image *left, ws_image *map)
{
    WS_TRY(ws_image_to_float(left, map));
    WS_TRY(ws_filter_gaussian(map, EDGE_BLUR_PX, &matcher->smooth));
    WS_TRY(ws_canny_find(&matcher->smooth, config->low_threshold, config->high_threshold,
                         &matcher->edges));
    ws_image_fill(map, NAN);
    const ws_edge_points *points = &matcher->edges.points;
    for (size_t i = 0; i < points->count; i++)
        ws_row_f32(map, points->items[i].y)[points->items[i].x] = 0;
    return WS_OK;
}

ws_status ws_match_edges(ws_edge_matcher *matcher, const ws_edge_matcher_config *config,
                         const ws_image *left, const ws_image *right, ws_disparity_range range,
                         ws_image *disparity)
{
    WS_TRY(ws_check_pair(left, right, &range));
    WS_TRY(mark_edges(matcher, config, left, disparity));
    edge_job job = {config, left, right, ws_range_within(range, left->width), disparity};
    size_t scratch_size = (2 * (size_t)left->width + BATCH) * sizeof(uint16_t);
    return ws_workers_run_bands(&matcher->workers, left->height, scratch_size, match_rows, &job);
}

void ws_edge_matcher_release(ws_edge_matcher *matcher)
{
    ws_arena_release(&matcher->workers.scratch);
    ws_image_release(&matcher->smooth);
    ws_canny_release(&matcher->edges);
}
