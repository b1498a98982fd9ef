/* Operators that give values another shape, and those that make constants. */
#include "nn/operators/operators.h"

static ws_status prepare_identity(ws_step *step)
{
    (void)step;
    return WS_OK;
}

static ws_status prepare_dropout(ws_step *step)
{
    ws_parameter training;
    WS_TRY(ws_step_parameter(step, "training_mode", 2, &training));
    WS_REQUIRE(!training.count || *training.values == 0, "training is not supported");
    return WS_OK;
}

static ws_status prepare_reshape(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_extents *to = &step->outputs[0]->shape;
    ws_parameter sizes;
    WS_TRY(ws_step_parameter(step, "shape", 1, &sizes));
    bool zero_copies = ws_step_number(step, "allowzero", 0) == 0;
    int free_axis = -1, count = ws_tensor_count(step->inputs[0]);
    to->rank = 0;
    for (int axis = 0; axis < sizes.count; axis++) {
        double size = sizes.values[axis];
        if (size == 0 && zero_copies && axis < from->rank)
            size = from->sizes[axis];
        if (size == -1 && free_axis < 0)
            free_axis = axis;
        WS_TRY(ws_extents_append(to, axis == free_axis ? 1 : size));
    }
    int known = ws_tensor_count(step->outputs[0]);
    if (free_axis >= 0 && known > 0)
        to->sizes[free_axis] = count / known;
    WS_REQUIRE(ws_tensor_count(step->outputs[0]) == count, "%s cannot become %s",
               ws_extents_text(from).text, ws_extents_text(to).text);
    return WS_OK;
}

/* An attribute that names a place between axes. */
static int boundary(const ws_step *step, const char *name, int otherwise)
{
    int rank = step->inputs[0]->shape.rank;
    float given = ws_step_number(step, name, otherwise);
    return (int)WS_CLAMP(given < 0 ? given + rank : given, 0, rank);
}

static ws_status prepare_flatten(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    int cut = boundary(step, "axis", 1);
    step->outputs[0]->shape =
        (ws_extents){2, {ws_extents_span(from, 0, cut), ws_extents_span(from, cut, from->rank)}};
    return WS_OK;
}

static ws_status prepare_squeeze(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_extents *to = &step->outputs[0]->shape;
    ws_parameter given;
    unsigned axes;
    WS_TRY(ws_step_parameter(step, "axes", 1, &given));
    WS_TRY(ws_axis_set(given, from->rank, &axes));
    to->rank = 0;
    for (int axis = 0; axis < from->rank; axis++) {
        bool dropped = given.given ? axes >> axis & 1 : from->sizes[axis] == 1;
        WS_REQUIRE(!dropped || from->sizes[axis] == 1, "axis %d is not of size 1", axis);
        if (!dropped)
            to->sizes[to->rank++] = from->sizes[axis];
    }
    return WS_OK;
}

static ws_status prepare_unsqueeze(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_extents *to = &step->outputs[0]->shape;
    ws_parameter given;
    unsigned axes;
    WS_TRY(ws_step_parameter(step, "axes", 1, &given));
    to->rank = from->rank + given.count;
    WS_REQUIRE(to->rank <= WS_MAX_RANK, "over %d axes are not supported", WS_MAX_RANK);
    WS_TRY(ws_axis_set(given, to->rank, &axes));
    for (int axis = 0, next = 0; axis < to->rank; axis++)
        to->sizes[axis] = axes >> axis & 1 ? 1 : from->sizes[next++];
    return WS_OK;
}

static ws_status prepare_constant(ws_step *step)
{
    WS_REQUIRE(step->node->attribute_count == 1, "it has no value");
    *step->outputs[0] = step->node->attributes[0].numbers;
    return WS_OK;
}

static ws_status prepare_shape(ws_step *step)
{
    int count = boundary(step, "end", WS_MAX_RANK) - boundary(step, "start", 0);
    *step->outputs[0] = (ws_tensor){.shape = {1, {WS_MAX(count, 0)}}, .whole = true};
    return WS_OK;
}

static void run_shape(const ws_step *step)
{
    const int *sizes = step->inputs[0]->shape.sizes + boundary(step, "start", 0);
    for (int i = 0; i < ws_tensor_count(step->outputs[0]); i++)
        step->outputs[0]->values[i] = (float)sizes[i];
}

static ws_status prepare_filled(ws_step *step)
{
    ws_parameter sizes;
    WS_TRY(ws_step_parameter(step, "shape", 0, &sizes));
    const ws_tensor *value = ws_step_attribute(step, "value");
    *step->outputs[0] = (ws_tensor){.whole = value && value->whole};
    for (int axis = 0; axis < sizes.count; axis++)
        WS_TRY(ws_extents_append(&step->outputs[0]->shape, sizes.values[axis]));
    return WS_OK;
}

static void run_filled(const ws_step *step)
{
    ws_fill_floats(step->outputs[0]->values, ws_tensor_count(step->outputs[0]),
                   ws_step_number(step, "value", 0));
}

static ws_status prepare_range(ws_step *step)
{
    ws_parameter start, limit, delta;
    WS_TRY(ws_step_parameter(step, "start", 0, &start));
    WS_TRY(ws_step_parameter(step, "limit", 1, &limit));
    WS_TRY(ws_step_parameter(step, "delta", 2, &delta));
    float count = ceilf((*limit.values - *start.values) / *delta.values);
    step->outputs[0]->shape.rank = 0;
    return ws_extents_append(&step->outputs[0]->shape, WS_MAX(count, 0));
}

static void run_range(const ws_step *step)
{
    for (int i = 0; i < ws_tensor_count(step->outputs[0]); i++)
        step->outputs[0]->values[i] = *step->inputs[0]->values + i * *step->inputs[2]->values;
}

const ws_operator ws_extents_operators[] = {
    {"Constant", 0, 0, "value value_float value_floats value_int value_ints", prepare_constant,
     NULL, 0, 0},
    {"ConstantOfShape", 1, 1, "value", prepare_filled, run_filled, 0, WS_OP_TAKES_EMPTY},
    {"Dropout", 1, 3, "ratio seed", prepare_dropout, NULL, 0, 0},
    {"Flatten", 1, 1, "axis", prepare_flatten, NULL, 0, 0},
    {"Identity", 1, 1, "", prepare_identity, NULL, 0, WS_OP_TAKES_EMPTY},
    {"Range", 3, 3, "", prepare_range, run_range, 0, 0},
    {"Reshape", 2, 2, "allowzero", prepare_reshape, NULL, 0, WS_OP_TAKES_EMPTY},
    {"Shape", 1, 1, "start end", prepare_shape, run_shape, 0,
     WS_OP_TAKES_EMPTY | WS_OP_READS_SHAPE},
    {"Squeeze", 1, 2, "axes", prepare_squeeze, NULL, 0, 0},
    {"Unsqueeze", 1, 2, "axes", prepare_unsqueeze, NULL, 0, 0},
    {0},
};
