#include "nn/step.h"

#include <stdint.h>
#include <string.h>

#include "base/numeric.h"

/* Less work than this is done before another thread has woken. */
#define MIN_TASK_COST 2e6
enum { TASKS_PER_THREAD = 4 };

ws_status ws_in_node(ws_status status, const ws_node *node)
{
    if (status != WS_OK)
        ws_set_error_text("%s '%s': %s", node->op->name, node->name, ws_error_text());
    return status;
}

static const ws_node_attribute *find_attribute(const ws_step *step, const char *name)
{
    for (int i = 0; i < step->node->attribute_count; i++)
        if (strcmp(step->node->attributes[i].name, name) == 0)
            return &step->node->attributes[i];
    return NULL;
}

const ws_tensor *ws_step_attribute(const ws_step *step, const char *name)
{
    const ws_node_attribute *attribute = find_attribute(step, name);
    return attribute ? &attribute->numbers : NULL;
}

float ws_step_number(const ws_step *step, const char *name, float otherwise)
{
    const ws_tensor *numbers = ws_step_attribute(step, name);
    return numbers && ws_tensor_count(numbers) > 0 ? numbers->values[0] : otherwise;
}

ws_status ws_step_choice(const ws_step *step, const char *name, const char *const *choices,
                         int *choice)
{
    const ws_node_attribute *attribute = find_attribute(step, name);
    *choice = 0;
    if (!attribute || !attribute->text)
        return WS_OK;
    for (; choices[*choice]; ++*choice)
        if (strcmp(choices[*choice], attribute->text) == 0)
            return WS_OK;
    return ws_fail(WS_ERR_FORMAT, "%s '%s' is not supported", name, attribute->text);
}

ws_status ws_step_parameter(const ws_step *step, const char *name, int input,
                            ws_parameter *parameter)
{
    const ws_tensor *tensor = ws_step_input(step, input);
    if (!tensor)
        tensor = ws_step_attribute(step, name);
    *parameter = (ws_parameter){0};
    if (!tensor)
        return WS_OK;
    WS_REQUIRE(tensor->constant, "'%s' depends on the input's values, which is not supported",
               name);
    *parameter = (ws_parameter){true, ws_tensor_count(tensor), tensor->values};
    return WS_OK;
}

ws_status ws_axis(float given, int rank, int *axis)
{
    WS_REQUIRE(given >= -rank && given < rank, "there is no axis %g among %d", given, rank);
    *axis = ((int)given + rank) % rank;
    return WS_OK;
}

ws_status ws_axis_set(ws_parameter given, int rank, unsigned *axes)
{
    *axes = 0;
    for (int i = 0; i < given.count; i++) {
        int axis;
        WS_TRY(ws_axis(given.values[i], rank, &axis));
        WS_REQUIRE(!(*axes >> axis & 1), "axis %d is given twice", axis);
        *axes |= 1u << axis;
    }
    return WS_OK;
}

typedef struct {
    ws_range_task *task;
    const void *context;
    int64_t count, parts;
} shared_loop;

static void run_part(void *context, int part, int worker)
{
    const shared_loop *loop = context;
    loop->task(loop->context, (int)(loop->count * part / loop->parts),
               (int)(loop->count * (part + 1) / loop->parts), worker);
}

void ws_step_share(const ws_step *step, int count, double cost, ws_range_task *task,
                   const void *context)
{
    int most = step->pool ? WS_MIN(TASKS_PER_THREAD * ws_pool_size(step->pool), count) : 1;
    shared_loop loop = {task, context, count, (int)WS_CLAMP(count * cost / MIN_TASK_COST, 1, most)};
    ws_pool_run(step->pool, (int)loop.parts, run_part, &loop);
}

void ws_step_run(const ws_step *step)
{
    if (ws_tensor_count(step->outputs[0]) > 0 || step->node->output_count > 1)
        step->node->op->run(step);
}
