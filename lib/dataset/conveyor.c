#include "dataset/conveyor.h"

#include <pthread.h>

#include "base/numeric.h"

/* Items are numbered from 0. Each count tells how many have passed a point. */
typedef struct {
    const ws_conveyor *steps;
    int slot_count;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    long taken, processed, claimed, delivered;
    bool loaded[WS_CONVEYOR_MAX_SLOTS];
    bool taking, ended;
} belt;

/* Runs a step without the lock. */
static void run_step(belt *b, void (*step)(void *, int), long item)
{
    pthread_mutex_unlock(&b->lock);
    step(b->steps->context, (int)(item % b->slot_count));
    pthread_mutex_lock(&b->lock);
}

static void *load_items(void *argument)
{
    belt *b = argument;
    pthread_mutex_lock(&b->lock);
    while (!b->ended) {
        if (b->taking || b->taken - b->delivered == b->slot_count) {
            pthread_cond_wait(&b->changed, &b->lock);
            continue;
        }
        long item = b->taken;
        b->taking = true;
        pthread_mutex_unlock(&b->lock);
        bool more = b->steps->take(b->steps->context, (int)(item % b->slot_count));
        pthread_mutex_lock(&b->lock);
        b->taking = false;
        b->ended = !more;
        b->taken += more;
        pthread_cond_broadcast(&b->changed);
        if (more) {
            run_step(b, b->steps->load, item);
            b->loaded[item % b->slot_count] = true;
            pthread_cond_broadcast(&b->changed);
        }
    }
    pthread_mutex_unlock(&b->lock);
    return NULL;
}

static void *store_items(void *argument)
{
    belt *b = argument;
    pthread_mutex_lock(&b->lock);
    while (!b->ended || b->claimed < b->taken) {
        if (b->claimed == b->processed) {
            pthread_cond_wait(&b->changed, &b->lock);
            continue;
        }
        long item = b->claimed++;
        run_step(b, b->steps->store, item);
        while (b->delivered < item)
            pthread_cond_wait(&b->changed, &b->lock);
        run_step(b, b->steps->deliver, item);
        b->delivered++;
        pthread_cond_broadcast(&b->changed);
    }
    pthread_mutex_unlock(&b->lock);
    return NULL;
}

static void process_items(belt *b)
{
    pthread_mutex_lock(&b->lock);
    while (!b->ended || b->processed < b->taken) {
        bool *loaded = &b->loaded[b->processed % b->slot_count];
        if (!*loaded) {
            pthread_cond_wait(&b->changed, &b->lock);
            continue;
        }
        *loaded = false;
        run_step(b, b->steps->process, b->processed);
        b->processed++;
        pthread_cond_broadcast(&b->changed);
    }
    pthread_mutex_unlock(&b->lock);
}

static int start_threads(belt *b, void *(*work)(void *), int wanted, pthread_t *threads)
{
    int count = 0;
    while (count < wanted && pthread_create(&threads[count], NULL, work, b) == 0)
        count++;
    return count;
}

/* False, with nothing taken, if the threads cannot be had. */
static bool run_overlapped(const ws_conveyor *conveyor, int helpers)
{
    belt b = {conveyor, helpers + 1, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
              .taken = 0};
    pthread_t threads[2 * WS_CONVEYOR_MAX_SLOTS];
    int storers = start_threads(&b, store_items, helpers, threads);
    int loaders = storers ? start_threads(&b, load_items, helpers, threads + storers) : 0;
    if (loaders == 0) {
        pthread_mutex_lock(&b.lock);
        b.ended = true;
        pthread_cond_broadcast(&b.changed);
        pthread_mutex_unlock(&b.lock);
    }
    process_items(&b);
    for (int i = 0; i < storers + loaders; i++)
        pthread_join(threads[i], NULL);
    return loaders > 0;
}

void ws_conveyor_run(const ws_conveyor *conveyor, int threads)
{
    if (threads > 1 && run_overlapped(conveyor, WS_MIN(threads, WS_CONVEYOR_MAX_SLOTS - 1)))
        return;
    while (conveyor->take(conveyor->context, 0)) {
        conveyor->load(conveyor->context, 0);
        conveyor->process(conveyor->context, 0);
        conveyor->store(conveyor->context, 0);
        conveyor->deliver(conveyor->context, 0);
    }
}
