/* Places each tensor in the first gap that is free for its whole life. */
#include <string.h>

#include "base/numeric.h"
#include "nn/plan.h"

enum { LINE_FLOATS = 16 };

typedef struct {
    size_t start, end;
    int last_step;
} block;

typedef struct {
    WS_ARRAY(block) living; /* by start */
    size_t extent;
} arena;

static ws_status claim(arena *space, size_t count, int last_step, size_t *offset)
{
    size_t size = (count + WS_TENSOR_SLACK + LINE_FLOATS - 1) / LINE_FLOATS * LINE_FLOATS;
    size_t start = 0, at = 0, before = space->living.count;
    WS_TRY(WS_RESIZE(&space->living, before + 1));
    block *blocks = space->living.items;
    for (; at < before && blocks[at].start < start + size; at++)
        start = blocks[at].end;
    memmove(&blocks[at + 1], &blocks[at], (before - at) * sizeof *blocks);
    blocks[at] = (block){start, start + size, last_step};
    space->extent = WS_MAX(space->extent, start + size);
    *offset = start;
    return WS_OK;
}

static ws_status claim_for(arena *space, ws_slot *slot)
{
    return claim(space, (size_t)ws_tensor_count(&slot->tensor), slot->last_read_by, &slot->offset);
}

static void free_before(arena *space, int step)
{
    size_t kept = 0;
    for (size_t i = 0; i < space->living.count; i++)
        if (space->living.items[i].last_step >= step)
            space->living.items[kept++] = space->living.items[i];
    space->living.count = kept;
}

static void note_read(const ws_tensor *tensor, int step)
{
    if (tensor)
        ws_slot_of(tensor)->home->last_read_by = step;
}

static void find_last_reads(ws_plan *plan, const ws_graph *graph)
{
    for (int s = 0; s < plan->step_count; s++) {
        const ws_step *step = &plan->steps[s];
        for (int i = 0; i < step->node->input_count; i++)
            note_read(step->inputs[i], s);
        note_read(step->epilogue.addend, s);
    }
    for (int i = 0; i < graph->output_count; i++)
        note_read(&plan->slots[graph->outputs[i].value].tensor, plan->step_count);
}

static ws_status find_offsets(ws_plan *plan, const ws_graph *graph, arena *space,
                              size_t *scratch_offsets)
{
    for (int i = 0; i < graph->input_count; i++)
        WS_TRY(claim_for(space, &plan->slots[graph->inputs[i].value]));
    for (int s = 0; s < plan->step_count; s++) {
        const ws_step *step = &plan->steps[s];
        free_before(space, s);
        for (int i = 0; i < step->node->output_count; i++)
            WS_TRY(claim_for(space, ws_slot_of(step->outputs[i])));
        WS_TRY(claim(space, step->scratch_count, s, &scratch_offsets[s]));
    }
    return WS_OK;
}

ws_status ws_plan_lay_out(ws_plan *plan, const ws_graph *graph)
{
    size_t *scratch_offsets;
    WS_TRY(WS_STORE_NEW(&plan->store, scratch_offsets, plan->step_count));
    find_last_reads(plan, graph);
    arena space = {0};
    ws_status status = find_offsets(plan, graph, &space, scratch_offsets);
    WS_RELEASE(&space.living);
    WS_TRY(status);

    float *memory;
    WS_TRY(WS_STORE_NEW(&plan->store, memory, space.extent));
    for (size_t i = 0; i < graph->values.count; i++)
        if (!plan->slots[i].tensor.constant)
            plan->slots[i].tensor.values = memory + plan->slots[i].home->offset;
    for (int s = 0; s < plan->step_count; s++)
        plan->steps[s].scratch = memory + scratch_offsets[s];
    return WS_OK;
}
