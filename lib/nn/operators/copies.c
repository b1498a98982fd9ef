/* Operators that move values about. */
#include "nn/operators/operators.h"
#include "nn/walk.h"

/* The output, in order, is the input read with strides from `start`. */
typedef struct {
    ws_walk walk;
    int start;
} strided;

static ws_status keep_walk(ws_step *step, ws_walk walk, int start)
{
    strided *state;
    WS_TRY(WS_STEP_STATE(step, state));
    ws_walk_over(&walk, 0, &walk.shape);
    ws_walk_simplify(&walk);
    *state = (strided){walk, start};
    return WS_OK;
}

static void run_strided(const ws_step *step)
{
    const strided *state = step->state;
    ws_walk_copy(&state->walk, step->inputs[0]->values + state->start, step->outputs[0]->values);
}

static ws_walk permuted(const ws_extents *shape, const int *order)
{
    ws_walk walk = {.shape.rank = shape->rank};
    for (int axis = 0; axis < shape->rank; axis++) {
        walk.shape.sizes[axis] = shape->sizes[order[axis]];
        walk.strides[1][axis] = ws_extents_stride(shape, order[axis]);
    }
    return walk;
}

static ws_status prepare_transpose(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    ws_parameter given;
    unsigned axes;
    WS_TRY(ws_step_parameter(step, "perm", 1, &given));
    WS_TRY(ws_axis_set(given, from->rank, &axes));
    WS_REQUIRE(!given.given || given.count == from->rank, "'perm' does not list every axis");
    int order[WS_MAX_RANK];
    for (int i = 0; i < from->rank; i++)
        WS_TRY(ws_axis(given.given ? given.values[i] : -1 - i, from->rank, &order[i]));
    ws_walk walk = permuted(from, order);
    step->outputs[0]->shape = walk.shape;
    return keep_walk(step, walk, 0);
}

static ws_status prepare_depth_to_space(ws_step *step)
{
    static const char *const MODES[] = {"DCR", "CRD", NULL};
    static const int ORDERS[][6] = {{0, 3, 4, 1, 5, 2}, {0, 1, 4, 2, 5, 3}};
    const ws_extents *from = &step->inputs[0]->shape;
    const int *sizes = from->sizes;
    int mode;
    WS_TRY(ws_step_choice(step, "mode", MODES, &mode));
    double given = floorf(ws_step_number(step, "blocksize", 0));
    WS_REQUIRE(from->rank == 4 && given >= 1 && fmod(sizes[1], given * given) == 0,
               "blocks of %g do not fit %s", given, ws_extents_text(from).text);
    int block = (int)given, depth = sizes[1] / block / block;
    ws_extents split = {6, {sizes[0], block, block, block, sizes[2], sizes[3]}};
    split.sizes[ORDERS[mode][1]] = depth;
    step->outputs[0]->shape =
        (ws_extents){4, {sizes[0], depth, sizes[2] * block, sizes[3] * block}};
    return keep_walk(step, permuted(&split, ORDERS[mode]), 0);
}

static ws_status prepare_expand(ws_step *step)
{
    ws_parameter sizes;
    WS_TRY(ws_step_parameter(step, "shape", 1, &sizes));
    ws_walk walk = {0};
    for (int axis = 0; axis < sizes.count; axis++)
        WS_TRY(ws_extents_append(&walk.shape, sizes.values[axis]));
    WS_TRY(ws_extents_broadcast(&walk.shape, &step->inputs[0]->shape));
    ws_walk_over(&walk, 1, &step->inputs[0]->shape);
    step->outputs[0]->shape = walk.shape;
    return keep_walk(step, walk, 0);
}

/* Narrows one axis of the walk as Python's start:end:stride does, and moves `offset` to its start.
 */
static void slice_axis(ws_walk *walk, int axis, double start, double end, double stride,
                       int *offset)
{
    int size = walk->shape.sizes[axis], backward = stride < 0;
    start = WS_CLAMP(start < 0 ? start + size : start, 0, size - backward);
    end = WS_CLAMP(end < 0 ? end + size : end, -backward, size - backward);
    int count = size ? (int)WS_MAX(ceil((end - start) / stride), 0) : 0;
    *offset += (int)start * walk->strides[1][axis];
    walk->strides[1][axis] *= count > 1 ? (int)stride : 0;
    walk->shape.sizes[axis] = count;
}

static ws_status prepare_slice(ws_step *step)
{
    ws_parameter starts, ends, axes, strides;
    WS_TRY(ws_step_parameter(step, "starts", 1, &starts));
    WS_TRY(ws_step_parameter(step, "ends", 2, &ends));
    WS_TRY(ws_step_parameter(step, "axes", 3, &axes));
    WS_TRY(ws_step_parameter(step, "steps", 4, &strides));
    WS_REQUIRE(ends.count == starts.count && (!axes.given || axes.count == starts.count) &&
                   (!strides.given || strides.count == starts.count),
               "its lists differ in length");
    ws_walk walk = {.shape = step->inputs[0]->shape};
    ws_walk_over(&walk, 1, &walk.shape);
    int offset = 0;
    for (int i = 0; i < starts.count; i++) {
        int axis;
        float stride = strides.given ? truncf(strides.values[i]) : 1;
        WS_TRY(ws_axis(axes.given ? axes.values[i] : i, walk.shape.rank, &axis));
        WS_REQUIRE(fabsf(stride) >= 1, "a step is 0");
        slice_axis(&walk, axis, truncf(starts.values[i]), truncf(ends.values[i]), stride, &offset);
    }
    step->outputs[0]->shape = walk.shape;
    return keep_walk(step, walk, offset);
}

static ws_status keep_axis(ws_step *step, int *axis)
{
    int *state;
    WS_TRY(WS_STEP_STATE(step, state));
    WS_TRY(ws_axis(ws_step_number(step, "axis", 0), step->inputs[0]->shape.rank, axis));
    *state = *axis;
    return WS_OK;
}

static ws_status prepare_concat(ws_step *step)
{
    ws_extents *joined = &step->outputs[0]->shape;
    int axis;
    WS_TRY(keep_axis(step, &axis));
    for (int i = 1; i < step->node->input_count; i++) {
        const ws_extents *part = &step->inputs[i]->shape;
        ws_extents stretched = *part;
        stretched.sizes[axis] = joined->sizes[axis];
        WS_REQUIRE(ws_extents_equal(&stretched, joined), "shapes %s and %s do not fit",
                   ws_extents_text(joined).text, ws_extents_text(part).text);
        WS_TRY(ws_extents_set(joined, axis, joined->sizes[axis] + part->sizes[axis]));
    }
    return WS_OK;
}

static void run_concat(const ws_step *step)
{
    int axis = *(const int *)step->state;
    float *joined = step->outputs[0]->values;
    for (int outer = 0; outer < ws_extents_span(&step->outputs[0]->shape, 0, axis); outer++)
        for (int i = 0; i < step->node->input_count; i++) {
            size_t length = (size_t)ws_extents_stride(&step->inputs[i]->shape, axis - 1);
            memcpy(joined, step->inputs[i]->values + outer * length, length * sizeof(float));
            joined += length;
        }
}

static ws_status prepare_split(ws_step *step)
{
    ws_parameter sizes;
    int axis, parts = step->node->output_count;
    WS_TRY(keep_axis(step, &axis));
    WS_TRY(ws_step_parameter(step, "split", 1, &sizes));
    WS_REQUIRE(!sizes.given || sizes.count == parts, "'split' does not list every output");
    int left = step->inputs[0]->shape.sizes[axis], even = (left + parts - 1) / parts;
    for (int i = 0; i < parts; i++) {
        double size = sizes.given ? sizes.values[i] : WS_MIN(even, left);
        WS_REQUIRE(size >= 0 && size <= left && (i + 1 < parts || size == left),
                   "the parts do not add up to the whole");
        left -= step->outputs[i]->shape.sizes[axis] = (int)size;
    }
    return WS_OK;
}

static void run_split(const ws_step *step)
{
    int axis = *(const int *)step->state;
    const float *whole = step->inputs[0]->values;
    for (int outer = 0; outer < ws_extents_span(&step->inputs[0]->shape, 0, axis); outer++)
        for (int i = 0; i < step->node->output_count; i++) {
            size_t length = (size_t)ws_extents_stride(&step->outputs[i]->shape, axis - 1);
            memcpy(step->outputs[i]->values + outer * length, whole, length * sizeof(float));
            whole += length;
        }
}

static ws_status prepare_gather(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    const ws_tensor *indices = step->inputs[1];
    ws_extents *to = &step->outputs[0]->shape;
    int axis;
    WS_TRY(keep_axis(step, &axis));
    for (int i = 0; indices->constant && i < ws_tensor_count(indices); i++)
        WS_REQUIRE(indices->values[i] >= -from->sizes[axis] &&
                       indices->values[i] < from->sizes[axis],
                   "index %g is out of range", indices->values[i]);
    to->rank = axis;
    WS_TRY(ws_extents_append_axes(to, &indices->shape, 0, indices->shape.rank));
    return ws_extents_append_axes(to, from, axis + 1, from->rank);
}

/* An index that is computed while running takes the nearest end if it is out of range. */
static void run_gather(const ws_step *step)
{
    const ws_tensor *from = step->inputs[0], *indices = step->inputs[1];
    int axis = *(const int *)step->state, size = from->shape.sizes[axis];
    size_t length = (size_t)ws_extents_stride(&from->shape, axis);
    float *to = step->outputs[0]->values;
    for (int outer = 0; outer < ws_extents_span(&from->shape, 0, axis); outer++)
        for (int i = 0; i < ws_tensor_count(indices); i++, to += length) {
            double given = indices->values[i];
            int index = (int)WS_CLAMP(given < 0 ? given + size : given, 0, size - 1);
            memcpy(to, from->values + (outer * size + index) * length, length * sizeof *to);
        }
}

const ws_operator ws_copy_operators[] = {
    {"Concat", 1, WS_ANY_COUNT, "axis", prepare_concat, run_concat, 0, WS_OP_TAKES_EMPTY},
    {"DepthToSpace", 1, 1, "blocksize mode", prepare_depth_to_space, run_strided, 0, 0},
    {"Expand", 2, 2, "", prepare_expand, run_strided, 0, WS_OP_TAKES_EMPTY},
    {"Gather", 2, 2, "axis", prepare_gather, run_gather, 0, 0},
    {"Slice", 1, 5, "starts ends axes", prepare_slice, run_strided, 0, WS_OP_TAKES_EMPTY},
    {"Split", 1, 2, "axis split num_outputs", prepare_split, run_split, 0,
     WS_OP_MANY_OUTPUTS | WS_OP_TAKES_EMPTY},
    {"Transpose", 1, 1, "perm", prepare_transpose, run_strided, 0, 0},
    {0},
};
