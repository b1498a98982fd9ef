#include "base/threads.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

#include "base/memory.h"

struct ws_pool {
    pthread_mutex_t lock;
    pthread_cond_t work_came, work_done;
    pthread_t *threads;
    int thread_count, last_worker;
    ws_task *task;
    void *context;
    int count, started, finished;
    bool closing;
};

int ws_core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

/* Entered and left with the lock held. */
static void take_tasks(ws_pool *pool, int worker)
{
    while (pool->started < pool->count) {
        int index = pool->started++;
        pthread_mutex_unlock(&pool->lock);
        pool->task(pool->context, index, worker);
        pthread_mutex_lock(&pool->lock);
        if (++pool->finished == pool->count)
            pthread_cond_signal(&pool->work_done);
    }
}

static void *serve(void *argument)
{
    ws_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    int worker = ++pool->last_worker;
    for (take_tasks(pool, worker); !pool->closing; take_tasks(pool, worker))
        pthread_cond_wait(&pool->work_came, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

ws_status ws_pool_create(int threads, ws_pool **pool)
{
    *pool = NULL;
    if (threads <= 1)
        return WS_OK;
    ws_pool *made;
    WS_TRY(WS_NEW(made, 1));
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->work_came, NULL);
    pthread_cond_init(&made->work_done, NULL);
    ws_status status = WS_NEW(made->threads, threads - 1);
    while (status == WS_OK && made->thread_count < threads - 1) {
        if (pthread_create(&made->threads[made->thread_count], NULL, serve, made) == 0)
            made->thread_count++;
        else
            status = ws_fail(WS_ERR_MEMORY, "cannot start %d threads", threads);
    }
    if (status == WS_OK)
        *pool = made;
    else
        ws_pool_destroy(made);
    return status;
}

void ws_pool_destroy(ws_pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->work_came);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->work_came);
    pthread_cond_destroy(&pool->work_done);
    pthread_mutex_destroy(&pool->lock);
    free(pool->threads);
    free(pool);
}

int ws_pool_size(const ws_pool *pool)
{
    return pool ? pool->thread_count + 1 : 1;
}

void ws_pool_run(ws_pool *pool, int count, ws_task *task, void *context)
{
    if (!pool || count <= 1) {
        for (int i = 0; i < count; i++)
            task(context, i, 0);
        return;
    }
    pthread_mutex_lock(&pool->lock);
    pool->task = task;
    pool->context = context;
    pool->count = count;
    pool->started = pool->finished = 0;
    pthread_cond_broadcast(&pool->work_came);
    take_tasks(pool, 0);
    while (pool->finished < count)
        pthread_cond_wait(&pool->work_done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}
