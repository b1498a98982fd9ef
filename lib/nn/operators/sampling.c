/* Operators that read their input at other places: Pad, Resize and GridSample. */
#include "nn/operators/operators.h"

enum { OUTSIDE = -1 };

/* A place of the output lies `along` of the way from input `index` to the next. */
typedef struct {
    int index;
    float along;
} sample;

/* Pad and Resize treat one axis after another, the last first. */
typedef struct {
    sample *samples[WS_MAX_RANK]; /* NULL for an axis that stays as it is */
    float outside;
    int passes;
} resampling;

static ws_status add_axis(ws_step *step, int axis, double size, sample **samples)
{
    resampling *state = step->state;
    ws_extents *shape = &step->outputs[0]->shape;
    WS_REQUIRE(size >= 1, "axis %d would be empty", axis);
    if (state->passes++ > 0) /* the shape so far is that of a result on the way */
        step->scratch_count =
            WS_MAX(step->scratch_count, 2 * (size_t)ws_tensor_count(step->outputs[0]));
    WS_TRY(ws_extents_set(shape, axis, size));
    WS_TRY(WS_STORE_NEW(step->store, *samples, shape->sizes[axis]));
    state->samples[axis] = *samples;
    return WS_OK;
}

WS_VECTORISED static void resample_axis(const sample *samples, int count, ptrdiff_t inner,
                                        float outside, const float *restrict from,
                                        float *restrict to)
{
    for (const sample *at = samples; at < samples + count; at++, to += inner) {
        const float *near = from + WS_MAX(at->index, 0) * inner;
        if (inner == 1 && at->index != OUTSIDE)
            *to = at->along == 0 ? *near : *near + at->along * (near[1] - *near);
        else if (at->index == OUTSIDE)
            ws_fill_floats(to, inner, outside);
        else if (at->along == 0)
            memcpy(to, near, inner * sizeof *to);
        else
            for (ptrdiff_t i = 0; i < inner; i++)
                to[i] = near[i] + at->along * (near[i + inner] - near[i]);
    }
}

static void run_resampling(const ws_step *step)
{
    const resampling *state = step->state;
    const ws_extents *before = &step->inputs[0]->shape, *after = &step->outputs[0]->shape;
    const float *from = step->inputs[0]->values;
    if (state->passes == 0)
        memcpy(step->outputs[0]->values, from, ws_tensor_count(step->inputs[0]) * sizeof *from);
    for (int axis = before->rank - 1, left = state->passes; left > 0; axis--) {
        if (!state->samples[axis])
            continue;
        left--;
        float *to =
            left ? step->scratch + left % 2 * step->scratch_count / 2 : step->outputs[0]->values;
        ptrdiff_t inner = ws_extents_stride(after, axis);
        for (int outer = 0; outer < ws_extents_span(before, 0, axis); outer++)
            resample_axis(state->samples[axis], after->sizes[axis], inner, state->outside,
                          from + outer * inner * before->sizes[axis],
                          to + outer * inner * after->sizes[axis]);
        from = to;
    }
}

enum { PAD_CONSTANT, PAD_REFLECT, PAD_EDGE };

static int padded_index(int mode, int index, int size)
{
    if (mode == PAD_CONSTANT)
        return index >= 0 && index < size ? index : OUTSIDE;
    if (mode == PAD_EDGE || size == 1)
        return WS_CLAMP(index, 0, size - 1);
    int period = 2 * (size - 1), phase = abs(index) % period;
    return WS_MIN(phase, period - phase);
}

static ws_status prepare_pad(ws_step *step)
{
    static const char *const MODES[] = {"constant", "reflect", "edge", NULL};
    const ws_extents *from = &step->inputs[0]->shape;
    ws_parameter pads, value;
    int mode;
    WS_TRY(ws_step_choice(step, "mode", MODES, &mode));
    WS_TRY(ws_step_parameter(step, "pads", 1, &pads));
    WS_TRY(ws_step_parameter(step, "value", 2, &value));
    WS_REQUIRE(pads.count == 2 * from->rank, "'pads' does not list both ends of every axis");
    resampling *state;
    WS_TRY(WS_STEP_STATE(step, state));
    state->outside = value.count ? *value.values : 0;
    for (int axis = from->rank - 1; axis >= 0; axis--) {
        double before = pads.values[axis], after = pads.values[from->rank + axis];
        WS_REQUIRE(fabs(before) <= WS_MAX_TENSOR_VALUES, "a pad is too large");
        if (before == 0 && after == 0)
            continue;
        sample *samples;
        WS_TRY(add_axis(step, axis, before + from->sizes[axis] + after, &samples));
        for (int i = 0; i < step->outputs[0]->shape.sizes[axis]; i++)
            samples[i].index = padded_index(mode, i - (int)before, from->sizes[axis]);
    }
    return WS_OK;
}

enum { HALF_PIXEL, PYTORCH_HALF_PIXEL, ALIGN_CORNERS, ASYMMETRIC, HALF_PIXEL_FOR_NEAREST };
enum { HALF_DOWN, HALF_UP, DOWN, UP, NOT_ROUNDED };

typedef struct {
    int mapping, rounding;
} resize_rule;

static ws_status read_resize_rule(const ws_step *step, resize_rule *rule)
{
    static const char *const MODES[] = {"nearest", "linear", NULL};
    static const char *const MAPPINGS[] = {"half_pixel", "pytorch_half_pixel",   "align_corners",
                                           "asymmetric", "tf_half_pixel_for_nn", NULL};
    static const char *const ROUNDINGS[] = {"round_prefer_floor", "round_prefer_ceil", "floor",
                                            "ceil", NULL};
    int linear;
    WS_TRY(ws_step_choice(step, "mode", MODES, &linear));
    WS_TRY(ws_step_choice(step, "coordinate_transformation_mode", MAPPINGS, &rule->mapping));
    WS_TRY(ws_step_choice(step, "nearest_mode", ROUNDINGS, &rule->rounding));
    WS_REQUIRE(ws_step_number(step, "antialias", 0) == 0, "antialiasing is not supported");
    if (step->opset < 11)
        *rule = (resize_rule){ASYMMETRIC, DOWN};
    if (linear)
        rule->rounding = NOT_ROUNDED;
    return WS_OK;
}

/* `length` is the output's, before it is rounded down. */
static double source_position(int mapping, int index, int size, double length)
{
    if (mapping == ALIGN_CORNERS)
        return length > 1 ? (double)index * (size - 1) / (length - 1) : 0;
    if (mapping == ASYMMETRIC)
        return (double)index * size / length;
    if (mapping == PYTORCH_HALF_PIXEL && length <= 1)
        return 0;
    return (index + 0.5) * size / length - (mapping == HALF_PIXEL_FOR_NEAREST ? 0 : 0.5);
}

static sample sample_at(double position, int rounding, int size)
{
    const double rounded[] = {ceil(position - 0.5), floor(position + 0.5), floor(position),
                              ceil(position), position};
    position = WS_CLAMP(rounded[rounding], 0, size - 1);
    return (sample){(int)position, (float)(position - floor(position))};
}

static ws_status prepare_resize(ws_step *step)
{
    const ws_extents *from = &step->inputs[0]->shape;
    resize_rule rule;
    ws_parameter scales, sizes;
    WS_TRY(read_resize_rule(step, &rule));
    WS_TRY(ws_step_parameter(step, "scales", step->opset < 11 ? 1 : 2, &scales));
    WS_TRY(ws_step_parameter(step, "sizes", 3, &sizes));
    WS_REQUIRE((sizes.count ? sizes.count : scales.count) == from->rank,
               "it needs a scale or a size for every axis");
    resampling *state;
    WS_TRY(WS_STEP_STATE(step, state));
    for (int axis = from->rank - 1; axis >= 0; axis--) {
        int size = from->sizes[axis];
        double length = sizes.count ? sizes.values[axis] : scales.values[axis] * (float)size;
        if (length == size)
            continue;
        sample *samples;
        WS_TRY(add_axis(step, axis, length, &samples));
        for (int i = 0; i < step->outputs[0]->shape.sizes[axis]; i++)
            samples[i] =
                sample_at(source_position(rule.mapping, i, size, length), rule.rounding, size);
    }
    return WS_OK;
}

typedef struct {
    bool aligns_corners;
    int repeats_border;
} grid_rule;

static ws_status prepare_grid(ws_step *step)
{
    static const char *const MODES[] = {"bilinear", "linear", NULL};
    static const char *const PADDINGS[] = {"zeros", "border", NULL};
    const ws_extents *from = &step->inputs[0]->shape, *grid = &step->inputs[1]->shape;
    WS_REQUIRE(from->rank == 4 && grid->rank == 4 && grid->sizes[0] == from->sizes[0] &&
                   grid->sizes[3] == 2,
               "a grid of shape %s is not supported", ws_extents_text(grid).text);
    grid_rule *rule;
    int mode;
    WS_TRY(WS_STEP_STATE(step, rule));
    WS_TRY(ws_step_choice(step, "mode", MODES, &mode));
    WS_TRY(ws_step_choice(step, "padding_mode", PADDINGS, &rule->repeats_border));
    rule->aligns_corners = ws_step_number(step, "align_corners", 0) != 0;
    step->outputs[0]->shape.rank = 2;
    return ws_extents_append_axes(&step->outputs[0]->shape, grid, 1, 3);
}

/* The two pixels about a position along an axis. One that is outside has no weight. */
typedef struct {
    int index[2];
    float weight[2];
} neighbours;

static neighbours neighbours_at(const grid_rule *rule, float from_centre, int size)
{
    double position = (from_centre * (size - rule->aligns_corners) + size - 1) / 2;
    position =
        rule->repeats_border ? WS_CLAMP(position, 0, size - 1) : WS_CLAMP(position, -1, size);
    neighbours pair;
    for (int side = 0; side < 2; side++) {
        int index = (int)floor(position) + side;
        pair.index[side] = WS_CLAMP(index, 0, size - 1);
        pair.weight[side] = index == pair.index[side] ? (float)(1 - fabs(position - index)) : 0;
    }
    return pair;
}

static void run_grid(const ws_step *step)
{
    const int *sizes = step->inputs[0]->shape.sizes;
    int channels = sizes[1], height = sizes[2], width = sizes[3];
    int places = ws_extents_span(&step->inputs[1]->shape, 1, 3);
    for (int i = 0; i < sizes[0] * places; i++) {
        const float *point = step->inputs[1]->values + 2 * i;
        neighbours x = neighbours_at(step->state, point[0], width);
        neighbours y = neighbours_at(step->state, point[1], height);
        for (int plane = i / places * channels, c = 0; c < channels; c++, plane++) {
            float sum = 0;
            for (int side = 0; side < 2; side++) {
                const float *row =
                    step->inputs[0]->values + (plane * height + y.index[side]) * width;
                sum += y.weight[side] *
                       (x.weight[0] * row[x.index[0]] + x.weight[1] * row[x.index[1]]);
            }
            step->outputs[0]->values[plane * places + i % places] = sum;
        }
    }
}

const ws_operator ws_sampling_operators[] = {
    {"GridSample", 2, 2, "align_corners mode padding_mode", prepare_grid, run_grid, 0, 0},
    {"Pad", 1, 3, "mode pads value", prepare_pad, run_resampling, 0, 0},
    {"Resize", 1, 4,
     "antialias coordinate_transformation_mode cubic_coeff_a exclude_outside extrapolation_value "
     "mode nearest_mode",
     prepare_resize, run_resampling, 0, 0},
    {"Upsample", 1, 2, "mode scales", prepare_resize, run_resampling, 0, 0},
    {0},
};
