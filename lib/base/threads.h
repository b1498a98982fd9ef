/* A pool of threads for parallel loops. */
#ifndef WS_BASE_THREADS_H
#define WS_BASE_THREADS_H

#include "base/status.h"

typedef struct ws_pool ws_pool;

/* One item of a loop. `worker` is below ws_pool_size, and no two running tasks share it, so it can
 * index scratch memory. Results must depend on `index` alone. */
typedef void ws_task(void *context, int index, int worker);

/* The cores that this process may use. */
int ws_core_count(void);

/* `threads` counts the caller. One thread gives a NULL pool, which runs everything in place. */
ws_status ws_pool_create(int threads, ws_pool **pool);
void ws_pool_destroy(ws_pool *pool);
int ws_pool_size(const ws_pool *pool);

/* Runs `task` for each index below `count`, started in order, and waits for all of them.
 * One loop at a time: a task must not call this on the same pool. */
void ws_pool_run(ws_pool *pool, int count, ws_task *task, void *context);

#endif
