/* Softmax, and normalisation by channel. */
#include "nn/operators/operators.h"

#define USUAL_EPSILON 1e-5f
enum { PLAIN, LOGARITHMIC };
enum { PARTIAL_RESULTS = 16 }; /* kept side by side, so that a loop vectorises in a fixed order */

typedef struct {
    int size, stride;
} softmax_axis;

static ws_status prepare_softmax(ws_step *step)
{
    const ws_extents *shape = &step->inputs[0]->shape;
    bool flattens = step->opset < 13;
    int axis;
    WS_TRY(ws_axis(ws_step_number(step, "axis", flattens ? 1 : -1), shape->rank, &axis));
    softmax_axis *state;
    WS_TRY(WS_STEP_STATE(step, state));
    state->stride = flattens ? 1 : ws_extents_stride(shape, axis);
    state->size = ws_extents_stride(shape, axis - 1) / state->stride;
    return WS_OK;
}

/* Works on `width` columns of values, `pitch` apart, at once. With `joined`, the columns together
 * are one distribution of `count` values; otherwise each is one, and `count` spans them all. */
WS_VECTORISED static void softmax(const float *restrict from, int count, int width, int pitch,
                                  bool joined, bool logarithmic, float *restrict to)
{
    float tops[PARTIAL_RESULTS], sums[PARTIAL_RESULTS] = {0};
    ws_fill_floats(tops, PARTIAL_RESULTS, -INFINITY);
    for (int at = 0; at < count; at += pitch)
        for (int i = 0; i < WS_MIN(width, count - at); i++)
            tops[i] = WS_MAX(tops[i], from[at + i]);
    for (int i = 1; joined && i < 2 * width; i++)
        tops[i % width] = WS_MAX(tops[i % width], tops[(i - 1) % width]);

    for (int at = 0; at < count; at += pitch)
        for (int i = 0; i < WS_MIN(width, count - at); i++)
            sums[i] += to[at + i] = ws_quick_exp(from[at + i] - tops[i]);
    for (int i = 1; joined && i < width; i++)
        sums[0] += sums[i];
    if (joined)
        ws_fill_floats(sums, width, sums[0]);

    for (int i = 0; i < width; i++)
        sums[i] = logarithmic ? tops[i] + logf(sums[i]) : 1 / sums[i];
    for (int at = 0; at < count; at += pitch)
        for (int i = 0; i < WS_MIN(width, count - at); i++)
            to[at + i] = logarithmic ? from[at + i] - sums[i] : to[at + i] * sums[i];
}

static void softmax_blocks(const void *context, int first, int end, int worker)
{
    (void)worker;
    const ws_step *step = context;
    const softmax_axis *axis = step->state;
    int block = axis->size * axis->stride;
    bool joined = axis->stride == 1;
    for (int outer = first; outer < end; outer++)
        for (int inner = 0; inner < axis->stride; inner += PARTIAL_RESULTS) {
            int at = outer * block + inner;
            int width = joined ? PARTIAL_RESULTS : WS_MIN(PARTIAL_RESULTS, axis->stride - inner);
            softmax(step->inputs[0]->values + at, block - inner, width,
                    joined ? width : axis->stride, joined, step->node->op->variant == LOGARITHMIC,
                    step->outputs[0]->values + at);
        }
}

static void run_softmax(const ws_step *step)
{
    const softmax_axis *axis = step->state;
    int block = axis->size * axis->stride;
    ws_step_share(step, ws_tensor_count(step->inputs[0]) / block, 4.0 * WS_VALUE_COST * block,
                  softmax_blocks, step);
}

static ws_status prepare_by_channel(ws_step *step)
{
    const ws_extents *shape = &step->inputs[0]->shape;
    WS_REQUIRE(ws_step_number(step, "training_mode", 0) == 0, "training is not supported");
    for (int i = 1; i < step->node->input_count; i++)
        WS_REQUIRE(shape->rank >= 2 && ws_tensor_count(step->inputs[i]) == shape->sizes[1],
                   "input %d does not have one value for each channel", i);
    return WS_OK;
}

static void normalising_line(const ws_step *step, int channel, double mean, double variance,
                             float *scale, float *shift)
{
    double epsilon = ws_step_number(step, "epsilon", USUAL_EPSILON);
    *scale = (float)(step->inputs[1]->values[channel] / sqrt(variance + epsilon));
    *shift = (float)(step->inputs[2]->values[channel] - mean * *scale);
}

void ws_batch_norm_line(const ws_step *step, int channel, float *scale, float *shift)
{
    normalising_line(step, channel, step->inputs[3]->values[channel],
                     step->inputs[4]->values[channel], scale, shift);
}

static void instance_norm_line(const ws_step *step, int channel, const float *values, int count,
                               float *scale, float *shift)
{
    double mean = 0, variance = 0;
    for (int i = 0; i < count; i++)
        mean += values[i];
    mean /= count;
    for (int i = 0; i < count; i++)
        variance += ws_square(values[i] - mean);
    normalising_line(step, channel, mean, variance / count, scale, shift);
}

enum { OF_BATCH, OF_INSTANCE };

static void run_by_channel(const ws_step *step)
{
    const ws_extents *shape = &step->inputs[0]->shape;
    int count = ws_extents_stride(shape, 1);
    for (int plane = 0; plane < ws_extents_span(shape, 0, 2); plane++) {
        const float *from = step->inputs[0]->values + plane * count;
        float *to = step->outputs[0]->values + plane * count, scale, shift;
        if (step->node->op->variant == OF_BATCH)
            ws_batch_norm_line(step, plane % shape->sizes[1], &scale, &shift);
        else
            instance_norm_line(step, plane % shape->sizes[1], from, count, &scale, &shift);
        for (int i = 0; i < count; i++)
            to[i] = from[i] * scale + shift;
    }
}

const ws_operator ws_normalising_operators[] = {
    {"BatchNormalization", 5, 5, "epsilon momentum spatial is_test training_mode",
     prepare_by_channel, run_by_channel, OF_BATCH, 0},
    {"InstanceNormalization", 3, 3, "epsilon", prepare_by_channel, run_by_channel, OF_INSTANCE, 0},
    {"LogSoftmax", 1, 1, "axis", prepare_softmax, run_softmax, LOGARITHMIC, 0},
    {"Softmax", 1, 1, "axis", prepare_softmax, run_softmax, PLAIN, 0},
    {0},
};
