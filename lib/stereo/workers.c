#include "stereo/workers.h"

#include <sys/mman.h>

#include "base/memory.h"
#include "base/numeric.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, BAND_ROWS = 48 };

/* Faulting a cost volume in by small pages takes longer than matching. It is only advice. */
static void *alloc_huge(size_t size)
{
    size = (size / HUGE_PAGE + 1) * HUGE_PAGE;
    void *data = aligned_alloc(HUGE_PAGE, size);
    if (data)
        (void)madvise(data, size, MADV_HUGEPAGE);
    return data;
}

ws_status ws_arena_reserve(ws_arena *arena, size_t size)
{
    if (size <= arena->size)
        return WS_OK;
    /* Room to spare costs nothing until touched, and saves faulting it all in again next frame. */
    size += size / 2;
    free(arena->data);
    arena->data = size < HUGE_PAGE ? ws_alloc_aligned(size) : alloc_huge(size);
    arena->size = arena->data ? size : 0;
    return arena->data ? WS_OK : ws_fail_memory();
}

void ws_arena_release(ws_arena *arena)
{
    free(arena->data);
    *arena = (ws_arena){0};
}

typedef struct {
    ws_scratch_task *task;
    void *context;
    char *scratch;
    size_t scratch_size;
} scratch_loop;

static void run_with_scratch(void *context, int index, int worker)
{
    const scratch_loop *loop = context;
    loop->task(loop->context, index, loop->scratch + worker * loop->scratch_size);
}

ws_status ws_workers_run(ws_workers *workers, int count, size_t scratch_size, ws_scratch_task *task,
                         void *context)
{
    scratch_size = (scratch_size / CACHE_LINE + 1) * CACHE_LINE;
    WS_TRY(ws_arena_reserve(&workers->scratch, scratch_size * ws_pool_size(workers->pool)));
    scratch_loop loop = {task, context, workers->scratch.data, scratch_size};
    ws_pool_run(workers->pool, count, run_with_scratch, &loop);
    return WS_OK;
}

typedef struct {
    ws_band_task *task;
    void *context;
    int height;
} band_loop;

static void run_band(void *context, int index, void *scratch)
{
    const band_loop *loop = context;
    int first_row = index * BAND_ROWS;
    loop->task(loop->context, first_row, WS_MIN(first_row + BAND_ROWS, loop->height), scratch);
}

ws_status ws_workers_run_bands(ws_workers *workers, int height, size_t scratch_size,
                               ws_band_task *task, void *context)
{
    band_loop loop = {task, context, height};
    return ws_workers_run(workers, (height + BAND_ROWS - 1) / BAND_ROWS, scratch_size, run_band,
                          &loop);
}
