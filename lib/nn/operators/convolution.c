/* Convolutions, plain and transposed. */
#include "nn/operators/operators.h"
#include "nn/product.h"
#include "nn/window.h"

typedef struct {
    ws_window window;
    ws_product product;
    int groups, group_inputs, group_outputs; /* channels */
} convolution;

/* One image of the batch on its way through a step. */
typedef struct {
    const ws_step *step;
    const convolution *state;
    const float *source;
    ws_product product;
} pass;

static ws_status read_groups(const ws_step *step, bool transposed, convolution *state)
{
    const ws_extents *input = &step->inputs[0]->shape, *weights = &step->inputs[1]->shape;
    const ws_tensor *bias = ws_step_input(step, 2);
    double groups = floorf(ws_step_number(step, "group", 1));
    WS_REQUIRE(input->rank >= 3 && weights->rank == input->rank && groups >= 1 &&
                   fmod(weights->sizes[0], groups) == 0 &&
                   input->sizes[1] == (transposed ? weights->sizes[0] : weights->sizes[1] * groups),
               "weights of shape %s do not fit an input of %s", ws_extents_text(weights).text,
               ws_extents_text(input).text);
    state->groups = (int)groups;
    state->group_inputs = input->sizes[1] / state->groups;
    state->group_outputs = transposed ? weights->sizes[1] : weights->sizes[0] / state->groups;
    WS_REQUIRE(!bias || ws_tensor_count(bias) == state->groups * state->group_outputs,
               "the bias does not have one value for each channel");
    return WS_OK;
}

static pass start_pass(const ws_step *step, int image)
{
    const convolution *state = step->state;
    const ws_tensor *input = step->inputs[0], *bias = ws_step_input(step, 2);
    const ws_epilogue *epilogue = &step->epilogue;
    int start = image * ws_extents_stride(&step->outputs[0]->shape, 0);
    ws_product product = state->product;
    product.weights = step->inputs[1]->values;
    product.result = step->outputs[0]->values + start;
    product.bias = bias ? bias->values : NULL;
    product.scales = epilogue->scales;
    product.shifts = epilogue->shifts;
    product.addend = epilogue->addend ? epilogue->addend->values + start : NULL;
    product.slopes = epilogue->slopes;
    return (pass){step, state, input->values + image * ws_extents_stride(&input->shape, 0),
                  product};
}

static ws_status aim_at_taps(const ws_step *step, convolution *state)
{
    const ws_window *window = &state->window;
    ws_product *product = &state->product;
    for (int k = 0; k < product->depth; k++)
        product->offsets[k] = k / window->taps * window->spread_count +
                              ws_window_tap_offset(window, k % window->taps);
    int width = window->axes[WS_WINDOW_X].output, lines = window->output_count / width;
    if (ws_window_row_offset(window, lines - 1) == (lines - 1) * width) /* no gaps between lines */
        return ws_product_cut_lines(step, 1, window->output_count, product);
    WS_TRY(ws_product_cut_lines(step, lines, width, product));
    for (int i = 0; i < product->strip_count; i++)
        product->strips[i].source +=
            ws_window_row_offset(window, product->strips[i].result / width);
    return WS_OK;
}

/* A worker's share of the scratch memory when groups are taken one by one. */
static size_t group_scratch(const convolution *state)
{
    return (size_t)state->group_inputs * state->window.spread_count + WS_TENSOR_SLACK;
}

static ws_status prepare(ws_step *step)
{
    convolution *state;
    WS_TRY(WS_STEP_STATE(step, state));
    WS_TRY(read_groups(step, false, state));
    const ws_extents *weights = &step->inputs[1]->shape;
    WS_TRY(ws_window_prepare(step, weights, weights->sizes[0], &state->window));
    WS_TRY(ws_product_prepare(step, ws_extents_stride(weights, 0), 0, &state->product));
    if (state->window.needs_spreading)
        step->scratch_count =
            group_scratch(state) * (state->groups > 1 ? ws_pool_size(step->pool) : 1);
    return aim_at_taps(step, state);
}

static void spread_channels(const void *context, int first, int end, int worker)
{
    (void)worker;
    const pass *work = context;
    const ws_window *window = &work->state->window;
    for (int channel = first; channel < end; channel++) {
        float *spread = work->step->scratch + channel * window->spread_count;
        memset(spread, 0, window->spread_count * sizeof *spread);
        ws_window_spread(window, work->source + channel * window->input_count, spread);
    }
}

static void convolve_all(pass *work)
{
    const ws_window *window = &work->state->window;
    if (window->needs_spreading)
        ws_step_share(work->step, work->state->group_inputs,
                      (double)WS_VALUE_COST * window->spread_count, spread_channels, work);
    work->product.source = window->needs_spreading ? work->step->scratch : work->source;
    work->product.end_row = work->state->group_outputs;
    ws_product_run(work->step, &work->product);
}

/* A group is spread just before its use, and so stays in the cache. */
static void convolve_groups(const void *context, int first, int end, int worker)
{
    const pass *work = context;
    const convolution *state = work->state;
    const ws_window *window = &state->window;
    ws_product product = work->product;
    float *spread = NULL;
    if (window->needs_spreading) {
        spread = work->step->scratch + worker * group_scratch(state);
        memset(spread, 0, group_scratch(state) * sizeof *spread);
    }
    for (int group = first; group < end; group++) {
        const float *source = work->source + group * state->group_inputs * window->input_count;
        for (int c = 0; spread && c < state->group_inputs; c++)
            ws_window_spread(window, source + c * window->input_count,
                             spread + c * window->spread_count);
        product.source = spread ? spread : source;
        product.first_row = group * state->group_outputs;
        product.end_row = product.first_row + state->group_outputs;
        product.kernel(&product, 0, product.strip_count);
    }
}

static void run(const ws_step *step)
{
    const convolution *state = step->state;
    double group_cost = (double)state->window.output_count * state->product.depth *
                        (state->group_outputs + 3); /* thin tiles wait for their loads */
    for (int image = 0; image < step->inputs[0]->shape.sizes[0]; image++) {
        pass work = start_pass(step, image);
        if (state->groups == 1)
            convolve_all(&work);
        else
            ws_step_share(step, state->groups, group_cost, convolve_groups, &work);
    }
}

/* A transposed convolution works channel by channel: a product gives each tap's contribution at
 * every place of the input, and those are added where they land. */

static size_t contribution_scratch(const convolution *state)
{
    return (size_t)state->window.taps * state->window.input_count + WS_TENSOR_SLACK;
}

static ws_status prepare_transposed(ws_step *step)
{
    convolution *state;
    WS_TRY(WS_STEP_STATE(step, state));
    WS_TRY(read_groups(step, true, state));
    const ws_extents *weights = &step->inputs[1]->shape;
    WS_TRY(ws_window_prepare_transposed(step, weights, state->groups * state->group_outputs,
                                        &state->window));
    ws_product *product = &state->product;
    WS_TRY(ws_product_prepare(step, state->group_inputs, state->window.input_count, product));
    product->weight_row_stride = 1;
    product->weight_depth_stride = ws_extents_stride(weights, 0);
    product->end_row = state->window.taps;
    step->scratch_count = contribution_scratch(state) * ws_pool_size(step->pool);
    return WS_OK;
}

/* Where an input lands along an axis through one tap; negative if outside. */
static int landing(const ws_window_axis *axis, int input, int tap)
{
    int place = input * axis->stride + tap * axis->dilation - axis->pad_before;
    return place < axis->output ? place : -1;
}

static void add_contribution(const ws_window *window, int tap, const float *from, float *channel)
{
    const ws_window_axis *z = &window->axes[WS_WINDOW_Z], *y = z + 1, *x = z + 2;
    int first = 0, end = x->input, shift = tap % x->taps * x->dilation - x->pad_before;
    while (first < end && landing(x, first, tap % x->taps) < 0)
        first++;
    while (first < end && landing(x, end - 1, tap % x->taps) < 0)
        end--;
    for (int line = 0; line < z->input * y->input; line++, from += x->input) {
        int slice = landing(z, line / y->input, tap / x->taps / y->taps);
        int row = landing(y, line % y->input, tap / x->taps % y->taps);
        if (slice < 0 || row < 0)
            continue;
        float *to = channel + (slice * y->output + row) * x->output;
        for (int i = first; i < end; i++)
            to[i * x->stride + shift] += from[i];
    }
}

WS_VECTORISED static void finish_channel(const ws_product *whole, int channel, int count)
{
    float *values = whole->result + channel * count;
    const float *addend = whole->addend ? whole->addend + channel * count : NULL;
    float scale = whole->scales ? whole->scales[channel] : 1;
    float shift = whole->scales ? whole->shifts[channel] : 0;
    float slope = whole->slopes ? whole->slopes[channel] : 1;
    for (int i = 0; i < count; i++) {
        float value = values[i] * scale + shift + (addend ? addend[i] : 0);
        values[i] = value < 0 ? value * slope : value;
    }
}

static void transpose_channels(const void *context, int first, int end, int worker)
{
    const pass *work = context;
    const convolution *state = work->state;
    const ws_window *window = &state->window;
    const ws_product *whole = &work->product;
    ws_product taps = state->product;
    taps.result = work->step->scratch + worker * contribution_scratch(state);
    for (int channel = first; channel < end; channel++) {
        int first_input = channel / state->group_outputs * state->group_inputs;
        taps.source = work->source + first_input * window->input_count;
        taps.weights = whole->weights + first_input * taps.weight_depth_stride +
                       channel % state->group_outputs * window->taps;
        taps.kernel(&taps, 0, taps.strip_count);

        float *result = whole->result + channel * window->output_count;
        ws_fill_floats(result, window->output_count, whole->bias ? whole->bias[channel] : 0);
        for (int tap = 0; tap < window->taps; tap++)
            add_contribution(window, tap, taps.result + (size_t)tap * window->input_count, result);
        finish_channel(whole, channel, window->output_count);
    }
}

static void run_transposed(const ws_step *step)
{
    const convolution *state = step->state;
    double cost = (double)contribution_scratch(state) * (state->group_inputs + 4 * WS_VALUE_COST);
    for (int image = 0; image < step->inputs[0]->shape.sizes[0]; image++) {
        pass work = start_pass(step, image);
        ws_step_share(step, state->groups * state->group_outputs, cost, transpose_channels, &work);
    }
}

#define ATTRIBUTES "auto_pad dilations group kernel_shape pads strides"

const ws_operator ws_convolution_operators[] = {
    {"Conv", 2, 3, ATTRIBUTES, prepare, run, 0, WS_OP_TAKES_EPILOGUE},
    {"ConvTranspose", 2, 3, ATTRIBUTES " output_padding output_shape", prepare_transposed,
     run_transposed, 0, WS_OP_TAKES_EPILOGUE},
    {0},
};
