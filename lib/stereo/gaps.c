#include "stereo/gaps.h"

#include "base/numeric.h"

enum { BLOCK = 32, STRIP_WIDTH = 10 * BLOCK };

typedef struct {
    int max_length;
    float max_step;
    ws_image *disparity;
} bridging;

/* Fills the gap that begins at `first`, on a line that has `room` pixels from there on. */
static void bridge(const bridging *job, float *first, ptrdiff_t stride, int room)
{
    int length = 1, longest = WS_MIN(job->max_length, room - 1);
    while (length <= longest && isnan(first[length * stride]))
        length++;
    if (length > longest)
        return;
    float before = first[-stride], step = first[length * stride] - before;
    if (fabsf(step) > job->max_step)
        return;
    step /= (float)(length + 1);
    for (int i = 0; i < length; i++)
        first[i * stride] = before + step * (float)(i + 1);
}

/* Bridges the gaps that begin among `count` pixels of a row. Few do, so a block is tested at once.
 * `room` falls by `room_step` from each pixel to the next. */
WS_VECTORISED static void bridge_from(const bridging *job, float *pixels, int count,
                                      ptrdiff_t stride, int room, int room_step)
{
    for (int x0 = 0; x0 < count; x0 += BLOCK) {
        uint32_t beginnings = 0;
        const float *block = pixels + x0;
        for (int i = 0; i < WS_MIN(BLOCK, count - x0); i++)
            beginnings |= (uint32_t)(isnan(block[i]) & !isnan(block[i - stride])) << i;
        for (; beginnings; beginnings &= beginnings - 1) {
            int x = x0 + __builtin_ctz(beginnings);
            bridge(job, pixels + x, stride, room - x * room_step);
        }
    }
}

static void bridge_columns(void *context, int strip, int worker)
{
    (void)worker;
    const bridging *job = context;
    const ws_image *map = job->disparity;
    int x0 = strip * STRIP_WIDTH, count = WS_MIN(STRIP_WIDTH, map->width - x0);
    for (int y = 1; y < map->height; y++)
        bridge_from(job, ws_row_f32(map, y) + x0, count, map->width, map->height - y, 0);
}

static void bridge_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const bridging *job = context;
    const ws_image *map = job->disparity;
    for (int y = first_row; y < end_row; y++)
        bridge_from(job, ws_row_f32(map, y) + 1, map->width - 1, 1, map->width - 1, 1);
}

ws_status ws_bridge_gaps(ws_workers *workers, int max_length, float max_step, ws_image *disparity)
{
    if (max_length == 0)
        return WS_OK;
    bridging job = {max_length, max_step, disparity};
    int strips = (disparity->width + STRIP_WIDTH - 1) / STRIP_WIDTH;
    ws_pool_run(workers->pool, strips, bridge_columns, &job);
    return ws_workers_run_bands(workers, disparity->height, 0, bridge_rows, &job);
}
