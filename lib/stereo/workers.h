/* What the matcher's steps run on: threads, their scratch memory, and the kernels. */
#ifndef WS_STEREO_WORKERS_H
#define WS_STEREO_WORKERS_H

#include "base/threads.h"
#include "stereo/kernels.h"

/* Aligned memory that only grows. All zeros is empty. */
typedef struct {
    void *data;
    size_t size;
} ws_arena;

/* The contents are undefined afterwards. */
ws_status ws_arena_reserve(ws_arena *arena, size_t size);
void ws_arena_release(ws_arena *arena);

typedef struct {
    ws_pool *pool;
    const ws_stereo_kernels *kernels;
    ws_arena scratch;
} ws_workers;

typedef void ws_scratch_task(void *context, int index, void *scratch);
typedef void ws_band_task(void *context, int first_row, int end_row, void *scratch);

/* Runs `count` tasks, each with `scratch_size` aligned bytes to itself. */
ws_status ws_workers_run(ws_workers *workers, int count, size_t scratch_size, ws_scratch_task *task,
                         void *context);
/* The same, for bands of rows that do not depend on the number of threads. */
ws_status ws_workers_run_bands(ws_workers *workers, int height, size_t scratch_size,
                               ws_band_task *task, void *context);

#endif
