/* The greatest value and the mean under a sliding window. */
#include "nn/operators/operators.h"
#include "nn/window.h"

enum { GREATEST, MEAN };

typedef struct {
    ws_window window;
    int *tap_offsets;
    float *shares; /* for a mean: one over the taps that count, at each place of the output */
} pooling;

static int taps_counted(const ws_window_axis *axis, int place, bool with_padding)
{
    int low = with_padding ? -axis->pad_before : 0;
    int high = axis->input + (with_padding ? axis->pad_after : 0), count = 0;
    for (int tap = 0; tap < axis->taps; tap++) {
        int at = place * axis->stride + tap * axis->dilation - axis->pad_before;
        count += at >= low && at < high;
    }
    return count;
}

static ws_status find_shares(const ws_step *step, pooling *state)
{
    const ws_window_axis *z = &state->window.axes[WS_WINDOW_Z], *y = z + 1, *x = z + 2;
    bool with_padding = ws_step_number(step, "count_include_pad", 0) != 0;
    WS_TRY(WS_STORE_NEW(step->store, state->shares, state->window.output_count));
    for (int line = 0; line < z->output * y->output; line++) {
        int across = taps_counted(z, line / y->output, with_padding) *
                     taps_counted(y, line % y->output, with_padding);
        for (int i = 0; i < x->output; i++)
            state->shares[line * x->output + i] = 1.f / (across * taps_counted(x, i, with_padding));
    }
    return WS_OK;
}

static ws_status prepare(ws_step *step)
{
    ws_parameter sizes;
    ws_extents kernel = {0};
    WS_TRY(ws_step_parameter(step, "kernel_shape", 1, &sizes));
    for (int axis = 0; axis < sizes.count; axis++) {
        WS_REQUIRE(sizes.values[axis] >= 1, "the window is empty");
        WS_TRY(ws_extents_append(&kernel, sizes.values[axis]));
    }
    pooling *state;
    WS_TRY(WS_STEP_STATE(step, state));
    ws_window *window = &state->window;
    WS_TRY(ws_window_prepare(step, &kernel, step->inputs[0]->shape.sizes[1], window));
    WS_TRY(WS_STORE_NEW(step->store, state->tap_offsets, window->taps));
    for (int tap = 0; tap < window->taps; tap++)
        state->tap_offsets[tap] = ws_window_tap_offset(window, tap);
    step->scratch_count = (size_t)window->spread_count * ws_pool_size(step->pool);
    return step->node->op->variant == MEAN ? find_shares(step, state) : WS_OK;
}

WS_VECTORISED static void pool_channel(const pooling *state, const float *restrict spread,
                                       float *restrict result)
{
    const ws_window *window = &state->window;
    int width = window->axes[WS_WINDOW_X].output;
    for (int line = 0; line < window->output_count / width; line++, result += width) {
        const float *start = spread + ws_window_row_offset(window, line);
        memcpy(result, start, width * sizeof *result);
        for (int tap = 1; tap < window->taps; tap++) {
            const float *seen = start + state->tap_offsets[tap];
            for (int i = 0; i < width; i++)
                result[i] = state->shares ? result[i] + seen[i] : WS_MAX(result[i], seen[i]);
        }
        for (int i = 0; state->shares && i < width; i++)
            result[i] *= state->shares[line * width + i];
    }
}

static void pool_channels(const void *context, int first, int end, int worker)
{
    const ws_step *step = context;
    const pooling *state = step->state;
    const ws_window *window = &state->window;
    float *spread = step->scratch + (size_t)worker * window->spread_count;
    ws_fill_floats(spread, window->spread_count, state->shares ? 0 : -INFINITY);
    for (int channel = first; channel < end; channel++) {
        ws_window_spread(window, step->inputs[0]->values + channel * window->input_count, spread);
        pool_channel(state, spread, step->outputs[0]->values + channel * window->output_count);
    }
}

static void run(const ws_step *step)
{
    const ws_window *window = &((const pooling *)step->state)->window;
    ws_step_share(step, ws_extents_span(&step->inputs[0]->shape, 0, 2),
                  (double)WS_VALUE_COST * window->output_count * window->taps, pool_channels, step);
}

#define ATTRIBUTES "auto_pad ceil_mode dilations kernel_shape pads strides"

const ws_operator ws_pool_operators[] = {
    {"AveragePool", 1, 1, ATTRIBUTES " count_include_pad", prepare, run, MEAN, 0},
    {"MaxPool", 1, 1, ATTRIBUTES " storage_order", prepare, run, GREATEST, 0},
    {0},
};
