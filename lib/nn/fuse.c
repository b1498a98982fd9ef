/* Folds the nodes after a convolution into it, which saves a pass through memory for each. */
#include <string.h>

#include "nn/operators/operators.h"
#include "nn/plan.h"

static bool is(const ws_step *step, const char *name)
{
    return strcmp(step->node->op->name, name) == 0;
}

/* The step that makes this input for `step` alone, if its epilogue is still open. */
static ws_step *host_of(ws_plan *plan, const ws_step *step, int input)
{
    const ws_slot *slot = ws_slot_of(step->inputs[input]);
    if (slot->made_by == WS_BEFORE_STEPS || slot->readers != 1 ||
        !ws_extents_equal(&slot->tensor.shape, &step->outputs[0]->shape))
        return NULL;
    ws_step *host = &plan->steps[slot->made_by];
    return host->node->op->traits & WS_OP_TAKES_EPILOGUE && !host->epilogue.slopes ? host : NULL;
}

static void hand_output_to(ws_step *host, const ws_step *step, bool *fused)
{
    ws_slot_of(step->outputs[0])->made_by = ws_slot_of(host->outputs[0])->made_by;
    host->outputs[0] = step->outputs[0];
    *fused = true;
}

static ws_status fuse_normalisation(ws_step *host, const ws_step *step, bool *fused)
{
    ws_epilogue *epilogue = &host->epilogue;
    for (int i = 1; i < step->node->input_count; i++)
        if (!step->inputs[i]->constant || epilogue->scales || epilogue->addend)
            return WS_OK;
    int channels = step->outputs[0]->shape.sizes[1];
    WS_TRY(WS_STORE_NEW(step->store, epilogue->scales, channels));
    WS_TRY(WS_STORE_NEW(step->store, epilogue->shifts, channels));
    for (int c = 0; c < channels; c++)
        ws_batch_norm_line(step, c, &epilogue->scales[c], &epilogue->shifts[c]);
    hand_output_to(host, step, fused);
    return WS_OK;
}

static void fuse_sum(ws_plan *plan, const ws_step *step, bool *fused)
{
    for (int side = 0; side < 2 && !*fused; side++) {
        ws_step *host = host_of(plan, step, side);
        const ws_tensor *other = step->inputs[1 - side];
        if (host && !host->epilogue.addend &&
            ws_extents_equal(&other->shape, &step->outputs[0]->shape) &&
            ws_slot_of(other)->home->made_by < host - plan->steps) {
            host->epilogue.addend = other;
            hand_output_to(host, step, fused);
        }
    }
}

static bool has_one_per_channel(const ws_tensor *slopes, const ws_extents *shape)
{
    int axis = slopes->shape.rank - shape->rank + 1;
    return axis >= 0 && slopes->shape.sizes[axis] == ws_tensor_count(slopes);
}

static ws_status fuse_rectifier(ws_step *host, const ws_step *step, bool *fused)
{
    const ws_extents *shape = &step->outputs[0]->shape;
    const ws_tensor *learnt = ws_step_input(step, 1);
    if (learnt && !(learnt->constant && has_one_per_channel(learnt, shape)))
        return WS_OK;
    float fixed = is(step, "LeakyRelu") ? ws_step_number(step, "alpha", WS_LEAKY_RELU_SLOPE) : 0;
    WS_TRY(WS_STORE_NEW(step->store, host->epilogue.slopes, shape->sizes[1]));
    for (int c = 0; c < shape->sizes[1]; c++)
        host->epilogue.slopes[c] = learnt ? learnt->values[c % ws_tensor_count(learnt)] : fixed;
    hand_output_to(host, step, fused);
    return WS_OK;
}

ws_status ws_plan_fuse(ws_plan *plan, const ws_step *step, bool *fused)
{
    *fused = false;
    ws_step *host = host_of(plan, step, 0);
    if (is(step, "Add"))
        fuse_sum(plan, step, fused);
    else if (host && is(step, "BatchNormalization"))
        return fuse_normalisation(host, step, fused);
    else if (host && (is(step, "Relu") || is(step, "LeakyRelu") || is(step, "PRelu")))
        return fuse_rectifier(host, step, fused);
    return WS_OK;
}
