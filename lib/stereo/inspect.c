#include "stereo/inspect.h"

#include <limits.h>

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric.h"

enum { PATCH_WIDTH = 32, PATCH_HEIGHT = 4, PATCHES_ACROSS = 8, PATCHES_DOWN = 5, MIN_FOUND = 6 };
enum { SKETCH_WIDTH = 700, ROW_REACH = 10, MAX_SLOPE = 15, SAMPLE_STRIDE = 61 };
/* A patch is found if its best place costs less than this share of any place not beside it. */
static const double MAX_COST_RATIO = 0.8;
static const double MIN_GOOD_SHARE = 0.7;

/* The clipped horizontal gradient of the image, shrunk by `scale`. */
static ws_status sketch(const ws_image *image, int scale, ws_image *result)
{
    WS_TRY(ws_image_reshape(result, image->width / scale - 1, image->height / scale, 1, WS_U8));
    for (int y = 0; y < result->height; y++) {
        for (int x = 0; x < result->width; x++) {
            int slope = 0;
            for (int i = 0; i < scale; i++) {
                const uint8_t *block = ws_row_u8(image, y * scale + i) + (size_t)x * scale;
                for (int j = 0; j < scale; j++)
                    slope += block[scale + j] - block[j];
            }
            slope = slope * 2 / (scale * scale);
            ws_row_u8(result, y)[x] = (uint8_t)(MAX_SLOPE + WS_CLAMP(slope, -MAX_SLOPE, MAX_SLOPE));
        }
    }
    return WS_OK;
}

static inline int patch_cost(const uint8_t *a, const uint8_t *b, int pitch)
{
    int sum = 0;
    for (int y = 0; y < PATCH_HEIGHT; y++, a += pitch, b += pitch) {
#pragma GCC unroll 0 /* left whole, the loop becomes one instruction */
        for (int x = 0; x < PATCH_WIDTH; x++)
            sum += abs(a[x] - b[x]);
    }
    return sum;
}

typedef struct {
    int x, y, cost;
} place;

/* False if the patch at x, y has no clear best place in `right`. */
WS_VECTORISED static bool find_patch(const ws_image *left, const ws_image *right, int x, int y,
                                     place *best)
{
    enum { BESIDE = 2 };
    int width = left->width, first = WS_MAX(x - width / 3, 0);
    int count = WS_MIN(x + width / 3, width - PATCH_WIDTH) - first + 1;
    int lowest[SKETCH_WIDTH] = {0}; /* in each column */
    *best = (place){.cost = INT_MAX};
    for (int i = 0; i < count; i++) {
        lowest[i] = INT_MAX;
        for (int row = y - ROW_REACH; row <= y + ROW_REACH; row++) {
            int cost = patch_cost(ws_row_u8(left, y) + x, ws_row_u8(right, row) + first + i, width);
            lowest[i] = WS_MIN(lowest[i], cost);
            if (cost < best->cost)
                *best = (place){first + i, row, cost};
        }
    }
    for (int i = 0; i < count; i++)
        if (abs(first + i - best->x) > BESIDE && best->cost >= MAX_COST_RATIO * lowest[i])
            return false;
    return abs(best->y - y) < ROW_REACH;
}

/* The row of the best place to a fraction, by a symmetric V. */
static float exact_row(const ws_image *left, const ws_image *right, int x, int y, place best)
{
    const uint8_t *patch = ws_row_u8(left, y) + x;
    int above = patch_cost(patch, ws_row_u8(right, best.y - 1) + best.x, left->width);
    int below = patch_cost(patch, ws_row_u8(right, best.y + 1) + best.x, left->width);
    return (float)best.y + (float)(above - below) / (float)(2 * (WS_MAX(above, below) - best.cost));
}

static ws_pair_report compare_sketches(const ws_image *left, const ws_image *right, int scale)
{
    float offsets[PATCHES_ACROSS * PATCHES_DOWN];
    int found = 0, negative = 0;
    int room_x = left->width - PATCH_WIDTH, room_y = left->height - PATCH_HEIGHT - 2 * ROW_REACH;
    for (int i = 0; i < PATCHES_ACROSS * PATCHES_DOWN; i++) {
        int x = room_x * (1 + i % PATCHES_ACROSS) / (PATCHES_ACROSS + 1);
        int y = ROW_REACH + room_y * (i / PATCHES_ACROSS) / (PATCHES_DOWN - 1);
        place best;
        if (!find_patch(left, right, x, y, &best))
            continue;
        offsets[found++] = fabsf(exact_row(left, right, x, y, best) - (float)y);
        negative += best.x > x;
    }
    if (found < MIN_FOUND)
        return (ws_pair_report){0};
    return (ws_pair_report){(double)negative / found, (double)scale * ws_median(offsets, found)};
}

ws_status ws_inspect_pair(const ws_image *left, const ws_image *right, ws_pair_report *report)
{
    *report = (ws_pair_report){0};
    int scale = (left->width + SKETCH_WIDTH - 1) / SKETCH_WIDTH;
    if (left->width / scale < 4 * PATCH_WIDTH ||
        left->height / scale < 2 * (PATCH_HEIGHT + ROW_REACH))
        return WS_OK;
    ws_image left_sketch = {0}, right_sketch = {0};
    ws_status status = sketch(left, scale, &left_sketch);
    if (status == WS_OK)
        status = sketch(right, scale, &right_sketch);
    if (status == WS_OK)
        *report = compare_sketches(&left_sketch, &right_sketch, scale);
    ws_image_release(&left_sketch);
    ws_image_release(&right_sketch);
    return status;
}

bool ws_map_looks_wrong(const ws_image *disparity)
{
    const float *pixels = disparity->data;
    size_t sampled = 0, good = 0;
    for (size_t i = 0; i < ws_image_pixels(disparity); i += SAMPLE_STRIDE, sampled++)
        good += pixels[i] >= 0;
    return (double)good < MIN_GOOD_SHARE * (double)sampled;
}
