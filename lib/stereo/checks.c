#include "stereo/checks.h"

#include <string.h>

#include "base/numeric.h"

static const float MAX_DISAGREEMENT_PX = 1.5f; /* between the two views */
static const float MAX_SMOOTH_STEP_PX = 1.5f;  /* between neighbours on one surface */

typedef struct {
    const ws_image *evidence;
    ws_image *disparity;
} check;

/* The column that each pixel is seen at in the other image; `width` for one without a match. */
WS_VECTORISED static void find_partners(const float *disparity, int width, int *partners)
{
    for (int x = 0; x < width; x++) {
        float partner = (float)x - disparity[x] + 0.5f;
        bool inside = (partner >= 0) & (partner < (float)width);
        partners[x] = (int)(inside ? partner : (float)width);
    }
}

WS_VECTORISED static void remove_outbid_rows(void *context, int first_row, int end_row,
                                             void *scratch)
{
    const check *job = context;
    int width = job->disparity->width, *partners = scratch;
    /* A bid is a cost, then the bidder's column. */
    int *restrict bids = partners + width, *restrict best = bids + width;
    for (int y = first_row; y < end_row; y++) {
        float *row = ws_row_f32(job->disparity, y);
        const uint8_t *cost = ws_row_u8(job->evidence, y);
        find_partners(row, width, partners);
        for (int x = 0; x < width; x++) {
            bids[x] = cost[x] << 16 | x;
            best[x] = INT32_MAX;
        }
        best[width] = 0;
#pragma GCC unroll 4
        for (int x = 0; x < width; x++)
            best[partners[x]] = WS_MIN(best[partners[x]], bids[x]);
#pragma GCC unroll 4
        for (int x = 0; x < width; x++)
            bids[x] = best[partners[x]];
        for (int x = 0; x < width; x++)
            row[x] = abs((bids[x] & UINT16_MAX) - x) > 1 ? NAN : row[x];
    }
}

ws_status ws_remove_outbid(ws_workers *workers, const ws_image *cost, ws_image *disparity)
{
    check job = {cost, disparity};
    return ws_workers_run_bands(workers, disparity->height,
                                (3 * (size_t)disparity->width + 1) * sizeof(int),
                                remove_outbid_rows, &job);
}

static void remove_unconfirmed_rows(void *context, int first_row, int end_row, void *scratch)
{
    const check *job = context;
    int width = job->disparity->width, *partners = scratch;
    for (int y = first_row; y < end_row; y++) {
        float *row = ws_row_f32(job->disparity, y);
        const float *other = ws_row_f32(job->evidence, y);
        find_partners(row, width, partners);
        for (int x = 0; x < width; x++)
            if (partners[x] == width ||
                !(fabsf(row[x] + other[partners[x]]) <= MAX_DISAGREEMENT_PX))
                row[x] = NAN;
    }
}

ws_status ws_remove_unconfirmed(ws_workers *workers, const ws_image *other, ws_image *disparity)
{
    check job = {other, disparity};
    return ws_workers_run_bands(workers, disparity->height, disparity->width * sizeof(int),
                                remove_unconfirmed_rows, &job);
}

double ws_match_correlation(const ws_image *left, const ws_image *right, const ws_image *disparity)
{
    enum { SAMPLED_ROWS = 24 };
    int64_t products = 0, left_squares = 0, right_squares = 0;
    for (int y = 0; y < left->height; y += 1 + left->height / SAMPLED_ROWS) {
        const uint8_t *a = ws_row_u8(left, y), *b = ws_row_u8(right, y);
        const float *row = ws_row_f32(disparity, y);
        for (int x = 1; x + 1 < left->width; x++) {
            float partner = (float)x - row[x] + 0.5f;
            int64_t own = a[x + 1] - a[x - 1], other = 0;
            if (partner >= 1 && partner < (float)(left->width - 1))
                other = b[(int)partner + 1] - b[(int)partner - 1];
            products += own * other;
            left_squares += own * own;
            right_squares += other * other;
        }
    }
    return (double)products / sqrt(1 + (double)left_squares * (double)right_squares);
}

static inline bool steps(float from, float to)
{
    return fabsf(from - to) > MAX_SMOOTH_STEP_PX;
}

/* Marks the pixels that have a match and no step to the next one across or down; cutting out those
 * that have one parts the regions. */
WS_VECTORISED static void mark_smooth(const float *row, const float *below, int width,
                                      uint8_t *restrict mask)
{
    int last = width - 1;
    for (int x = 0; x < last; x++)
        mask[x] = !(isnan(row[x]) | steps(row[x], row[x + 1]) | steps(row[x], below[x]));
    mask[last] = !(isnan(row[last]) | steps(row[last], below[last]));
}

typedef struct {
    ws_image *mask, *disparity;
} speckle_job;

static void mark_smooth_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const speckle_job *job = context;
    const ws_image *map = job->disparity;
    for (int y = first_row; y < end_row; y++)
        mark_smooth(ws_row_f32(map, y), ws_row_f32(map, WS_MIN(y + 1, map->height - 1)), map->width,
                    ws_row_u8(job->mask, y));
}

WS_VECTORISED static void keep_marked_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const speckle_job *job = context;
    float *restrict values = ws_row_f32(job->disparity, first_row);
    const uint8_t *restrict mask = ws_row_u8(job->mask, first_row);
    for (int i = 0, count = (end_row - first_row) * job->mask->width; i < count; i++)
        values[i] = mask[i] ? values[i] : NAN;
}

ws_status ws_remove_speckles(ws_speckle_filter *filter, ws_workers *workers, int min_area,
                             ws_image *disparity)
{
    if (min_area <= 1)
        return WS_OK;
    speckle_job job = {&filter->mask, disparity};
    WS_TRY(ws_image_reshape(&filter->mask, disparity->width, disparity->height, 1, WS_U8));
    WS_TRY(ws_workers_run_bands(workers, disparity->height, 0, mark_smooth_rows, &job));
    WS_TRY(ws_components_find(&filter->mask, WS_CONNECT_4, &filter->islands));
    for (size_t i = 0; i < filter->islands.count; i++)
        if (filter->islands.items[i].area < min_area)
            ws_component_paint(&filter->islands, i, 0, &filter->mask);
    return ws_workers_run_bands(workers, disparity->height, 0, keep_marked_rows, &job);
}

void ws_speckle_filter_release(ws_speckle_filter *filter)
{
    ws_image_release(&filter->mask);
    ws_components_release(&filter->islands);
}
