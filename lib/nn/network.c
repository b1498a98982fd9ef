#include "nn/network.h"

#include <string.h>

#include "nn/plan.h"

struct ws_network {
    ws_graph graph;
    ws_plan plan;
    bool planned;
    ws_pool *pool;
    ws_cpu cpu;
};

ws_status ws_network_create(const void *onnx, size_t size, ws_pool *pool, ws_cpu cpu,
                            ws_network **network)
{
    *network = NULL;
    ws_network *made;
    WS_TRY(WS_NEW(made, 1));
    made->pool = pool;
    made->cpu = cpu;
    ws_status status = ws_graph_from_onnx(onnx, size, &made->graph);
    if (status == WS_OK)
        *network = made;
    else
        ws_network_destroy(made);
    return status;
}

void ws_network_destroy(ws_network *network)
{
    if (!network)
        return;
    ws_plan_release(&network->plan);
    ws_graph_release(&network->graph);
    free(network);
}

int ws_network_input_count(const ws_network *network)
{
    return network->graph.input_count;
}

ws_extents ws_network_input_shape(const ws_network *network, int index)
{
    return network->graph.values.items[network->graph.inputs[index].value].tensor.shape;
}

int ws_network_output_count(const ws_network *network)
{
    return network->graph.output_count;
}

ws_status ws_network_find_output(const ws_network *network, const char *name, int *index)
{
    for (*index = 0; *index < network->graph.output_count; ++*index)
        if (strcmp(network->graph.outputs[*index].name, name) == 0)
            return WS_OK;
    return ws_fail(WS_ERR_FORMAT, "the network has no output '%s'; its first is '%s'", name,
                   network->graph.outputs[0].name);
}

static ws_tensor *planned_input(const ws_network *network, int index)
{
    return &network->plan.slots[network->graph.inputs[index].value].tensor;
}

static bool plan_fits(const ws_network *network, const ws_tensor *inputs)
{
    for (int i = 0; network->planned && i < network->graph.input_count; i++) {
        const ws_tensor *planned = planned_input(network, i);
        if (planned->constant || inputs[i].constant ||
            !ws_extents_equal(&planned->shape, &inputs[i].shape))
            return false;
    }
    return network->planned;
}

ws_status ws_network_run(ws_network *network, const ws_tensor *inputs)
{
    if (!plan_fits(network, inputs)) {
        network->planned = false;
        ws_plan_release(&network->plan);
        WS_TRY(ws_plan_make(&network->graph, inputs, network->pool, network->cpu, &network->plan));
        network->planned = true;
    }
    for (int i = 0; i < network->graph.input_count; i++)
        memcpy(planned_input(network, i)->values, inputs[i].values,
               ws_tensor_count(&inputs[i]) * sizeof(float));
    for (int i = 0; i < network->plan.step_count; i++)
        ws_step_run(&network->plan.steps[i]);
    return WS_OK;
}

const ws_tensor *ws_network_output(const ws_network *network, int index)
{
    return &network->plan.slots[network->graph.outputs[index].value].tensor;
}
