/* Operators that sum up or pick along axes. */
#include "nn/operators/operators.h"
#include "nn/walk.h"

typedef enum { SUM, MEAN, GREATEST, LEAST } reduction;

/* Sets the output's shape, and walks the input (operand 1) with the output broadcast to it. */
static ws_status reduce_axes(ws_step *step, unsigned axes)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_extents kept = *from, *to = &step->outputs[0]->shape;
    to->rank = 0;
    for (int axis = 0; axis < from->rank; axis++) {
        if (axes >> axis & 1)
            kept.sizes[axis] = 1;
        if (!(axes >> axis & 1) || ws_step_number(step, "keepdims", 1) != 0)
            to->sizes[to->rank++] = kept.sizes[axis];
    }
    ws_walk *walk;
    WS_TRY(WS_STEP_STATE(step, walk));
    walk->shape = *from;
    ws_walk_over(walk, 0, &kept);
    ws_walk_over(walk, 1, from);
    ws_walk_simplify(walk);
    return WS_OK;
}

static ws_status prepare_reduce(ws_step *step)
{
    ws_parameter given;
    unsigned axes;
    WS_TRY(ws_step_parameter(step, "axes", 1, &given));
    WS_TRY(ws_axis_set(given, step->inputs[0]->shape.rank, &axes));
    bool all = !axes && ws_step_number(step, "noop_with_empty_axes", 0) == 0;
    return reduce_axes(step, all ? ~0u : axes);
}

static ws_status prepare_global_pool(ws_step *step)
{
    return reduce_axes(step, ~0u << 2);
}

static inline float fold(reduction kind, float so_far, float value)
{
    return kind == GREATEST ? WS_MAX(so_far, value)
           : kind == LEAST  ? WS_MIN(so_far, value)
                            : so_far + value;
}

WS_VECTORISED static void fold_row(reduction kind, const float *restrict from, int length,
                                   bool into_one, float *restrict to)
{
    if (into_one)
        for (int i = 0; i < length; i++)
            *to = fold(kind, *to, from[i]);
    else
        for (int i = 0; i < length; i++)
            to[i] = fold(kind, to[i], from[i]);
}

static void run_reduce(const ws_step *step)
{
    const ws_walk *walk = step->state;
    reduction kind = (reduction)step->node->op->variant;
    float *result = step->outputs[0]->values;
    int count = ws_tensor_count(step->outputs[0]), length = ws_walk_row_length(walk);
    ws_fill_floats(result, count, kind == GREATEST ? -INFINITY : kind == LEAST ? INFINITY : 0);
    ws_walk_cursor at = {0};
    do
        fold_row(kind, step->inputs[0]->values + at.offsets[1], length,
                 ws_walk_row_stride(walk, 0) == 0, result + at.offsets[0]);
    while (ws_walk_next_row(walk, &at));
    int terms = ws_tensor_count(step->inputs[0]) / count;
    for (int i = 0; kind == MEAN && i < count; i++)
        result[i] /= (float)terms;
}

/* Picks the best `count` along an axis; of equals the first, unless `prefers_last`. */
typedef struct {
    int size, stride, count;
    float sign;
    bool prefers_last;
} picking;

static ws_status keep_picking(ws_step *step, int axis, int count, bool largest)
{
    const ws_extents *from = &step->inputs[0]->shape;
    picking *state;
    WS_TRY(WS_STEP_STATE(step, state));
    *state = (picking){from->sizes[axis], ws_extents_stride(from, axis), count, largest ? 1 : -1,
                       ws_step_number(step, "select_last_index", 0) != 0};
    step->outputs[step->node->output_count - 1]->whole = true;
    return WS_OK;
}

static ws_status prepare_arg(ws_step *step)
{
    int axis;
    WS_TRY(ws_axis(ws_step_number(step, "axis", 0), step->inputs[0]->shape.rank, &axis));
    WS_TRY(reduce_axes(step, 1u << axis));
    return keep_picking(step, axis, 1, step->node->op->variant == GREATEST);
}

static ws_status prepare_top(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_parameter count;
    int axis;
    WS_TRY(ws_axis(ws_step_number(step, "axis", -1), from->rank, &axis));
    WS_TRY(ws_step_parameter(step, "k", 1, &count));
    WS_REQUIRE(step->node->output_count == 2, "it needs two outputs");
    WS_REQUIRE(count.count == 1 && *count.values >= 1 && *count.values <= from->sizes[axis],
               "'k' must be from 1 to %d", from->sizes[axis]);
    int kept = (int)*count.values;
    step->outputs[0]->shape.sizes[axis] = step->outputs[1]->shape.sizes[axis] = kept;
    return keep_picking(step, axis, kept, ws_step_number(step, "largest", 1) != 0);
}

/* By insertion, as few are kept. */
static void pick(const picking *how, const float *values, float *indices)
{
    ptrdiff_t stride = how->stride;
    for (int i = 0; i < how->size; i++) {
        float value = how->sign * values[i * stride];
        int place = WS_MIN(i, how->count);
        for (; place > 0; place--) {
            float rival_index = indices[(place - 1) * stride];
            float rival = how->sign * values[WS_MIN((int)rival_index, i) * stride];
            if (!(value > rival || (how->prefers_last && value == rival)))
                break;
            if (place < how->count)
                indices[place * stride] = rival_index;
        }
        if (place < how->count)
            indices[place * stride] = (float)i;
    }
}

static void run_pick(const ws_step *step)
{
    const picking *how = step->state;
    int outputs = step->node->output_count, stride = how->stride;
    float *indices = step->outputs[outputs - 1]->values;
    for (int line = 0; line < ws_tensor_count(step->inputs[0]) / how->size; line++) {
        int outer = line / stride, inner = line % stride;
        const float *values = step->inputs[0]->values + outer * how->size * stride + inner;
        int at = outer * how->count * stride + inner;
        pick(how, values, indices + at);
        for (int i = 0; outputs == 2 && i < how->count; i++, at += stride)
            step->outputs[0]->values[at] = values[WS_MIN((int)indices[at], how->size - 1) * stride];
    }
}

#define REDUCE_ATTRIBUTES "axes keepdims noop_with_empty_axes"

const ws_operator ws_reducing_operators[] = {
    {"ArgMax", 1, 1, "axis keepdims select_last_index", prepare_arg, run_pick, GREATEST, 0},
    {"ArgMin", 1, 1, "axis keepdims select_last_index", prepare_arg, run_pick, LEAST, 0},
    {"GlobalAveragePool", 1, 1, "", prepare_global_pool, run_reduce, MEAN, 0},
    {"GlobalMaxPool", 1, 1, "", prepare_global_pool, run_reduce, GREATEST, 0},
    {"ReduceMax", 1, 2, REDUCE_ATTRIBUTES, prepare_reduce, run_reduce, GREATEST, 0},
    {"ReduceMean", 1, 2, REDUCE_ATTRIBUTES, prepare_reduce, run_reduce, MEAN, 0},
    {"ReduceMin", 1, 2, REDUCE_ATTRIBUTES, prepare_reduce, run_reduce, LEAST, 0},
    {"ReduceSum", 1, 2, REDUCE_ATTRIBUTES, prepare_reduce, run_reduce, SUM, 0},
    {"TopK", 1, 2, "axis k largest sorted", prepare_top, run_pick, 0, WS_OP_MANY_OUTPUTS},
    {0},
};
