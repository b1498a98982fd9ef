/* The steps that run a graph on inputs of one size, and their memory. */
#ifndef WS_NN_PLAN_H
#define WS_NN_PLAN_H

#include "nn/step.h"

enum { WS_BEFORE_STEPS = -1 };

/* A value's place in a plan. */
typedef struct ws_slot {
    ws_tensor tensor; /* first, so that a step's tensors lead back to their slots */
    int readers;
    int made_by;          /* a step, or WS_BEFORE_STEPS */
    struct ws_slot *home; /* whose memory it uses: itself, unless it is a view */
    int last_read_by;
    size_t offset;
} ws_slot;

typedef struct {
    ws_slot *slots; /* by value */
    ws_step *steps;
    int step_count;
    ws_store store;
} ws_plan;

static inline ws_slot *ws_slot_of(const ws_tensor *tensor)
{
    return (ws_slot *)tensor;
}

/* The plan borrows from the graph. Release it even after a failure. */
ws_status ws_plan_make(const ws_graph *graph, const ws_tensor *inputs, ws_pool *pool, ws_cpu cpu,
                       ws_plan *plan);
void ws_plan_release(ws_plan *plan);

/* Makes a prepared step part of an earlier one's epilogue, where that can be done. */
ws_status ws_plan_fuse(ws_plan *plan, const ws_step *step, bool *fused);
/* Gives the tensors and the steps' scratch their memory, shared where their lives do not overlap.
 */
ws_status ws_plan_lay_out(ws_plan *plan, const ws_graph *graph);

#endif
