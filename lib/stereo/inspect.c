#include "stereo/inspect.h"

#include <limits.h>

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric.h"

enum { PATCH_WIDTH = 32, PATCH_HEIGHT = 4, PATCHES_ACROSS = 8, PATCHES_DOWN = 8, MIN_FOUND = 7 };
enum { SKETCH_WIDTH = 630, ROW_REACH = 14, ROWS = 2 * ROW_REACH + 1, BESIDE = 2 };
enum { MAX_SLOPE = 15, SAMPLE_STRIDE = 61 };
/* A patch is found if its best place costs less than this share of any place not beside it. */
static const double MAX_COST_RATIO = 0.8;
/* Below the median, since the false finds have large offsets. */
static const double OFFSET_QUANTILE = 0.33;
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
#pragma GCC unroll 1 /* left whole, the loop becomes one instruction */
        for (int x = 0; x < PATCH_WIDTH; x++)
            sum += abs(a[x] - b[x]);
    }
    return sum;
}

typedef struct {
    int x, y, cost;
} place;

/* True if the least of the costs is at `best`, clearly below all that are not beside it. */
static bool stands_out(const int *costs, int count, int best)
{
    for (int i = 0; i < count; i++)
        if (abs(i - best) > BESIDE && costs[best] >= MAX_COST_RATIO * costs[i])
            return false;
    return true;
}

/* False if the patch at x, y has no clear best place in `right`, as on a straight edge. */
WS_VECTORISED static bool find_patch(const ws_image *left, const ws_image *right, int x, int y,
                                     place *best)
{
    int width = left->width, first = WS_MAX(x - width / 3, 0), top = y - ROW_REACH;
    int count = WS_MIN(x + width / 3, width - PATCH_WIDTH) - first + 1;
    int least_in_column[SKETCH_WIDTH] = {0}, least_in_row[ROWS];
    *best = (place){first, top, INT_MAX};
    for (int row = 0; row < ROWS; row++) {
        const uint8_t *line = ws_row_u8(right, top + row) + first;
        least_in_row[row] = INT_MAX;
        for (int i = 0; i < count; i++) {
            int cost = patch_cost(ws_row_u8(left, y) + x, line + i, width);
            least_in_column[i] = row == 0 ? cost : WS_MIN(least_in_column[i], cost);
            least_in_row[row] = WS_MIN(least_in_row[row], cost);
            if (cost < best->cost)
                *best = (place){first + i, top + row, cost};
        }
    }
    return abs(best->y - y) < ROW_REACH && stands_out(least_in_row, ROWS, best->y - top) &&
           stands_out(least_in_column, count, best->x - first);
}

/* The row of the best place to a fraction, by a symmetric V. */
static float exact_row(const ws_image *left, const ws_image *right, int x, int y, place best)
{
    const uint8_t *patch = ws_row_u8(left, y) + x;
    int above = patch_cost(patch, ws_row_u8(right, best.y - 1) + best.x, left->width);
    int below = patch_cost(patch, ws_row_u8(right, best.y + 1) + best.x, left->width);
    return (float)best.y + (float)(above - below) / (float)(2 * (WS_MAX(above, below) - best.cost));
}

/* The patch in a cell of the grid that differs most from itself moved, either across or down. */
WS_VECTORISED static place choose_patch(const ws_image *image, int cell_x, int cell_y)
{
    int pitch = image->width;
    int cell_width = (image->width - PATCH_WIDTH - BESIDE) / PATCHES_ACROSS;
    int cell_height = (image->height - PATCH_HEIGHT - 2 * ROW_REACH) / PATCHES_DOWN;
    int x0 = cell_x * cell_width, y0 = ROW_REACH + cell_y * cell_height;
    place best = {x0, y0, 0};
    for (int y = y0; y < y0 + cell_height; y += PATCH_HEIGHT / 2) {
        for (int x = x0; x < x0 + cell_width; x += PATCH_WIDTH / 4) {
            const uint8_t *patch = ws_row_u8(image, y) + x;
            int across = patch_cost(patch, patch + BESIDE, pitch);
            int down = patch_cost(patch, ws_row_u8(image, y + BESIDE) + x, pitch);
            if (WS_MIN(across, down) > best.cost)
                best = (place){x, y, WS_MIN(across, down)};
        }
    }
    return best;
}

static ws_pair_report compare_sketches(const ws_image *left, const ws_image *right, int scale)
{
    float offsets[PATCHES_ACROSS * PATCHES_DOWN];
    int found = 0, negative = 0;
    for (int i = 0; i < PATCHES_ACROSS * PATCHES_DOWN; i++) {
        place patch = choose_patch(left, i % PATCHES_ACROSS, i / PATCHES_ACROSS), best;
        if (!find_patch(left, right, patch.x, patch.y, &best))
            continue;
        offsets[found++] = fabsf(exact_row(left, right, patch.x, patch.y, best) - (float)patch.y);
        negative += best.x > patch.x;
    }
    if (found < MIN_FOUND)
        return (ws_pair_report){0};
    double offset = ws_quantile(offsets, found, OFFSET_QUANTILE);
    return (ws_pair_report){(double)negative / found, scale * offset};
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
