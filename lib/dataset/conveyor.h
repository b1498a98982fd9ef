/* Overlaps the reading, the processing and the writing of a series of items, and keeps their order.
 * Items live in a ring of slots, which the callbacks are given by number. */
#ifndef WS_DATASET_CONVEYOR_H
#define WS_DATASET_CONVEYOR_H

#include <stdbool.h>

enum { WS_CONVEYOR_MAX_SLOTS = 4 };

typedef struct {
    bool (*take)(void *context, int slot);    /* one at a time, in order; false at the end */
    void (*load)(void *context, int slot);    /* several at once */
    void (*process)(void *context, int slot); /* in order, on the caller's thread */
    void (*store)(void *context, int slot);   /* several at once */
    void (*deliver)(void *context, int slot); /* one at a time, in order */
    void *context;
} ws_conveyor;

/* With one thread, or if no more can be started, does everything in turn on the caller's. */
void ws_conveyor_run(const ws_conveyor *conveyor, int threads);

#endif
