#include "nn/plan.h"

#include <string.h>

static ws_status take_input(ws_plan *plan, const ws_port *port, const ws_tensor *given)
{
    ws_tensor *input = &plan->slots[port->value].tensor;
    const ws_extents *declared = &input->shape;
    bool fits = declared->rank == 0 || declared->rank == given->shape.rank;
    for (int axis = 0; fits && axis < declared->rank; axis++)
        fits = declared->sizes[axis] == 0 || declared->sizes[axis] == given->shape.sizes[axis];
    WS_REQUIRE(fits, "input '%s' has the shape %s, not %s", port->name,
               ws_extents_text(declared).text, ws_extents_text(&given->shape).text);

    input->shape.rank = 0;
    WS_TRY(ws_extents_append_axes(&input->shape, &given->shape, 0, given->shape.rank));
    input->constant = given->constant;
    if (input->constant) {
        WS_TRY(ws_store_tensor(&plan->store, input));
        memcpy(input->values, given->values, ws_tensor_count(input) * sizeof(float));
    }
    return WS_OK;
}

static ws_status connect_step(ws_plan *plan, ws_step *step)
{
    const ws_node *node = step->node;
    WS_TRY(WS_STORE_NEW(&plan->store, step->inputs, node->input_count));
    WS_TRY(WS_STORE_NEW(&plan->store, step->outputs, node->output_count));
    for (int i = 0; i < node->input_count; i++) {
        if (node->inputs[i] == WS_NO_VALUE)
            continue;
        step->inputs[i] = &plan->slots[node->inputs[i]].tensor;
        WS_REQUIRE(i >= node->op->min_inputs || node->op->traits & WS_OP_TAKES_EMPTY ||
                       ws_tensor_count(step->inputs[i]) > 0,
                   "an empty input is not supported");
    }
    const ws_tensor *first = ws_step_input(step, 0);
    for (int i = 0; i < node->output_count; i++) {
        step->outputs[i] = &plan->slots[node->outputs[i]].tensor;
        if (first)
            *step->outputs[i] = (ws_tensor){.shape = first->shape, .whole = first->whole};
    }
    return WS_OK;
}

static bool is_constant(const ws_step *step)
{
    for (int i = 0; i < step->node->input_count; i++)
        if (step->inputs[i] && !step->inputs[i]->constant)
            return step->node->op->traits & WS_OP_READS_SHAPE;
    return true;
}

static ws_status compute_now(ws_step *step)
{
    for (int i = 0; i < step->node->output_count; i++) {
        WS_TRY(ws_store_tensor(step->store, step->outputs[i]));
        step->outputs[i]->constant = true;
    }
    WS_TRY(WS_STORE_NEW(step->store, step->scratch, step->scratch_count + WS_TENSOR_SLACK));
    ws_step_run(step);
    return WS_OK;
}

static void make_view(const ws_step *step)
{
    ws_slot *view = ws_slot_of(step->outputs[0]);
    if (view->tensor.constant)
        return;
    const ws_slot *source = ws_slot_of(step->inputs[0]);
    view->home = source->home;
    view->tensor.constant = source->tensor.constant;
    view->tensor.values = source->tensor.values;
}

static ws_status add_step(ws_plan *plan, ws_step *step)
{
    WS_TRY(connect_step(plan, step));
    WS_TRY(step->node->op->prepare(step));
    if (!step->node->op->run) {
        make_view(step);
        return WS_OK;
    }
    if (is_constant(step))
        return compute_now(step);
    bool fused;
    WS_TRY(ws_plan_fuse(plan, step, &fused));
    if (fused)
        return WS_OK;
    for (int i = 0; i < step->node->output_count; i++)
        ws_slot_of(step->outputs[i])->made_by = plan->step_count;
    plan->steps[plan->step_count++] = *step;
    return WS_OK;
}

ws_status ws_plan_make(const ws_graph *graph, const ws_tensor *inputs, ws_pool *pool, ws_cpu cpu,
                       ws_plan *plan)
{
    WS_TRY(WS_STORE_NEW(&plan->store, plan->slots, graph->values.count));
    WS_TRY(WS_STORE_NEW(&plan->store, plan->steps, graph->node_count));
    for (size_t i = 0; i < graph->values.count; i++)
        plan->slots[i] = (ws_slot){.tensor = graph->values.items[i].tensor,
                                   .readers = graph->values.items[i].readers,
                                   .made_by = WS_BEFORE_STEPS,
                                   .home = &plan->slots[i]};
    for (int i = 0; i < graph->input_count; i++)
        WS_TRY(take_input(plan, &graph->inputs[i], &inputs[i]));
    for (int i = 0; i < graph->node_count; i++) {
        ws_step step = {.node = &graph->nodes[i],
                        .opset = graph->opset,
                        .store = &plan->store,
                        .pool = pool,
                        .cpu = cpu};
        WS_TRY(ws_in_node(add_step(plan, &step), step.node));
    }
    return ws_plan_lay_out(plan, graph);
}

void ws_plan_release(ws_plan *plan)
{
    ws_store_release(&plan->store);
    *plan = (ws_plan){0};
}
