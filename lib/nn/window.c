#include "nn/window.h"

#include <string.h>

#include "base/numeric.h"

/* Keeps products of two settings within an int. */
enum { MAX_SETTING = 1 << 14 };

typedef enum { PAD_GIVEN, PAD_NONE, PAD_SAME_UPPER, PAD_SAME_LOWER } padding;
static const char *const PADDINGS[] = {"NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER", NULL};

/* Item `index` of a list attribute; leaves `value` as it is if there is no such attribute. */
static ws_status read_setting(const ws_step *step, const char *name, int index, int least,
                              int *value)
{
    const ws_tensor *list = ws_step_attribute(step, name);
    if (!list)
        return WS_OK;
    WS_REQUIRE(index < ws_tensor_count(list) && list->values[index] >= least &&
                   list->values[index] <= MAX_SETTING,
               "'%s' is too short, or out of range", name);
    *value = (int)list->values[index];
    return WS_OK;
}

static int reach(const ws_window_axis *axis)
{
    return (axis->taps - 1) * axis->dilation + 1;
}

static void split_padding(ws_window_axis *axis, int total, padding rule)
{
    int smaller = (int)floor(total / 2.0);
    axis->pad_before = rule == PAD_SAME_UPPER ? smaller : total - smaller;
    axis->pad_after = total - axis->pad_before;
}

/* Sets `output`, and the pads if they follow from it. `index` counts the spatial axes. */
typedef ws_status axis_fitter(const ws_step *step, int index, padding rule, ws_window_axis *axis);

static ws_status fit_forward(const ws_step *step, int index, padding rule, ws_window_axis *axis)
{
    if (rule >= PAD_SAME_UPPER) {
        int last_start = (axis->input - 1) / axis->stride * axis->stride;
        split_padding(axis, WS_MAX(last_start + reach(axis) - axis->input, 0), rule);
    }
    int room = axis->input + axis->pad_before + axis->pad_after - reach(axis);
    WS_REQUIRE(room >= 0, "spatial axis %d is shorter than the window", index);
    axis->output = room / axis->stride + 1;
    if (ws_step_number(step, "ceil_mode", 0) != 0 && room % axis->stride != 0 &&
        axis->output * axis->stride < axis->input + axis->pad_before)
        axis->output++;
    axis->phases = WS_MIN(axis->stride, reach(axis));
    axis->spread = axis->output + (reach(axis) - 1) / axis->stride;
    return WS_OK;
}

static ws_status fit_transposed(const ws_step *step, int index, padding rule, ws_window_axis *axis)
{
    WS_REQUIRE((double)axis->input * axis->stride <= WS_MAX_TENSOR_VALUES,
               "the output is too large");
    int extra = 0, wanted = rule >= PAD_SAME_UPPER ? axis->input * axis->stride : 0;
    WS_TRY(read_setting(step, "output_padding", index, 0, &extra));
    WS_TRY(read_setting(step, "output_shape", index, 1, &wanted));
    int full = (axis->input - 1) * axis->stride + reach(axis) + extra;
    if (wanted > full)
        axis->pad_before = 0, axis->pad_after = full - wanted;
    else if (wanted > 0)
        split_padding(axis, full - wanted, rule);
    axis->output = full - axis->pad_before - axis->pad_after;
    WS_REQUIRE(axis->output > 0, "the padding leaves no output");
    return WS_OK;
}

static ws_status read_axis(const ws_step *step, int index, int count, ws_window_axis *axis)
{
    WS_REQUIRE(axis->taps <= MAX_SETTING, "the window is too large");
    WS_TRY(read_setting(step, "strides", index, 1, &axis->stride));
    WS_TRY(read_setting(step, "dilations", index, 1, &axis->dilation));
    WS_TRY(read_setting(step, "pads", index, 0, &axis->pad_before));
    return read_setting(step, "pads", count + index, 0, &axis->pad_after);
}

static ws_status prepare(ws_step *step, const ws_extents *kernel, int output_channels,
                         axis_fitter *fit, ws_window *window)
{
    const ws_extents *input = &step->inputs[0]->shape;
    int count = input->rank - 2, rule;
    WS_REQUIRE(count >= 1 && count <= WS_WINDOW_AXES && kernel->rank >= count,
               "an input of shape %s is not supported", ws_extents_text(input).text);
    WS_TRY(ws_step_choice(step, "auto_pad", PADDINGS, &rule));
    ws_extents *output = &step->outputs[0]->shape, spread = {0};
    output->rank = 1;
    WS_TRY(ws_extents_append(output, output_channels));

    for (int a = 0; a < WS_WINDOW_AXES; a++) {
        ws_window_axis *axis = &window->axes[a];
        *axis = (ws_window_axis){1, 1, 1, 1, 1, 0, 0, 1, 1};
        int index = a - WS_WINDOW_AXES + count;
        if (index < 0)
            continue;
        axis->input = input->sizes[2 + index];
        axis->taps = kernel->sizes[kernel->rank - count + index];
        WS_TRY(read_axis(step, index, count, axis));
        WS_TRY(fit(step, index, (padding)rule, axis));
        WS_TRY(ws_extents_append(output, axis->output));
        WS_TRY(ws_extents_append(&spread, (double)axis->phases * axis->spread));
        window->needs_spreading |= axis->stride > 1 || axis->spread != axis->input;
    }
    window->taps = ws_extents_span(kernel, kernel->rank - count, kernel->rank);
    window->input_count = ws_extents_stride(input, 1);
    window->output_count = ws_extents_stride(output, 1);
    window->spread_count = ws_extents_span(&spread, 0, count);
    return ws_extents_append(&spread, input->sizes[1]); /* all channels must fit the limit */
}

ws_status ws_window_prepare(ws_step *step, const ws_extents *kernel, int output_channels,
                            ws_window *window)
{
    return prepare(step, kernel, output_channels, fit_forward, window);
}

ws_status ws_window_prepare_transposed(ws_step *step, const ws_extents *kernel, int output_channels,
                                       ws_window *window)
{
    return prepare(step, kernel, output_channels, fit_transposed, window);
}

/* The places of a phase's plane that hold input: place `first` holds input `source`. */
typedef struct {
    int first, count, source;
} stretch;

static stretch filled_part(const ws_window_axis *axis, int phase)
{
    int first = (axis->pad_before - phase + axis->stride - 1) / axis->stride;
    int source = first * axis->stride + phase - axis->pad_before;
    int available = (axis->input - source + axis->stride - 1) / axis->stride;
    return (stretch){first, WS_MIN(available, axis->spread - first), source};
}

WS_VECTORISED static void copy_rows(const float *restrict from, ptrdiff_t from_pitch, int stride,
                                    float *restrict to, ptrdiff_t to_pitch, int rows, int columns)
{
    for (int y = 0; y < rows; y++) {
        const float *source = from + y * from_pitch;
        float *result = to + y * to_pitch;
        if (stride == 1)
            memcpy(result, source, columns * sizeof *result);
        else if (stride == 2) /* the usual stride, spelt out so that it is vectorised */
            for (ptrdiff_t x = 0; x < columns; x++)
                result[x] = source[2 * x];
        else
            for (ptrdiff_t x = 0; x < columns; x++)
                result[x] = source[stride * x];
    }
}

void ws_window_spread(const ws_window *window, const float *channel, float *spread)
{
    const ws_window_axis *z = &window->axes[WS_WINDOW_Z], *y = z + 1, *x = z + 2;
    for (int phase = 0; phase < z->phases * y->phases * x->phases; phase++) {
        stretch slices = filled_part(z, phase / x->phases / y->phases);
        stretch rows = filled_part(y, phase / x->phases % y->phases);
        stretch columns = filled_part(x, phase % x->phases);
        for (int i = 0; i < slices.count && rows.count > 0 && columns.count > 0; i++) {
            int from = (slices.source + i * z->stride) * y->input + rows.source;
            int to = (phase * z->spread + slices.first + i) * y->spread + rows.first;
            copy_rows(channel + from * x->input + columns.source, (ptrdiff_t)y->stride * x->input,
                      x->stride, spread + to * x->spread + columns.first, x->spread, rows.count,
                      columns.count);
        }
    }
}

int ws_window_tap_offset(const ws_window *window, int tap)
{
    int phase = 0, place = 0, phases = 1, places = 1;
    for (int a = WS_WINDOW_X; a >= 0; a--) {
        const ws_window_axis *axis = &window->axes[a];
        int distance = tap % axis->taps * axis->dilation;
        phase += distance % axis->stride * phases;
        place += distance / axis->stride * places;
        phases *= axis->phases;
        places *= axis->spread;
        tap /= axis->taps;
    }
    return phase * places + place;
}

int ws_window_row_offset(const ws_window *window, int row)
{
    const ws_window_axis *y = &window->axes[WS_WINDOW_Y], *x = y + 1;
    return (row / y->output * y->spread + row % y->output) * x->spread;
}
