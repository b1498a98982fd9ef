#include "nn/patch_net.h"

#include "base/cpu.h"
#include "base/numeric.h"

enum { UNITS = WS_PATCH_UNITS };

/* Among the values: the input, and each layer's output. The notes follow the third layer's. */
enum {
    FIRST = WS_PATCH_BYTES,
    SECOND = FIRST + 15 * 15 * UNITS,
    THIRD = SECOND + 7 * 7 * UNITS,
    NOTES = THIRD + 5 * 5 * UNITS,
    FOURTH = NOTES + WS_PATCH_NOTES,
    FIFTH = FOURTH + UNITS,
};

/* Among the weights' rows. */
enum {
    SECOND_ROW = 4 * 4 * 3 + 1,
    THIRD_ROW = SECOND_ROW + 3 * 3 * UNITS + 1,
    FOURTH_ROW = THIRD_ROW + 3 * 3 * UNITS + 1,
    FIFTH_ROW = FOURTH_ROW + (FOURTH - THIRD) + 1,
};

_Static_assert(FIFTH + UNITS == WS_PATCH_VALUES, "WS_PATCH_VALUES is wrong");
_Static_assert(FIFTH_ROW + UNITS + 1 == WS_PATCH_ROWS, "WS_PATCH_ROWS is wrong");

const ws_patch_layer ws_patch_layers[WS_PATCH_LAYERS] = {
    {WS_PATCH_SIDE, 3, 4, 2, 0, 0, FIRST},
    {15, UNITS, 3, 2, SECOND_ROW, FIRST, SECOND},
    {7, UNITS, 3, 1, THIRD_ROW, SECOND, THIRD},
    {1, FOURTH - THIRD, 1, 1, FOURTH_ROW, THIRD, FOURTH},
    {1, UNITS, 1, 1, FIFTH_ROW, FOURTH, FIFTH},
};

/* Brightness and two differences of colour, which vary about equally in street scenes. */
static void to_opponent_colors(float *pixels)
{
    const float MID_GREY = 100, SPREAD = 128;
    for (float *pixel = pixels; pixel < pixels + WS_PATCH_BYTES; pixel += 3) {
        float red = pixel[0], green = pixel[1], blue = pixel[2];
        pixel[0] = ((red + green) / 2 - MID_GREY) / SPREAD;
        pixel[1] = 2 * (red - green) / SPREAD;
        pixel[2] = (red + green - 2 * blue) / SPREAD;
    }
}

/* Left to itself, the compiler vectorises along the inputs rather than across the units. */
enum { LANES = 8, VECTORS = UNITS / LANES };
typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

WS_VECTORISED static void convolve(const ws_patch_layer *layer, const float (*weights)[UNITS],
                                   float least, float *values)
{
    int side = ws_patch_output_side(layer), run = layer->kernel * layer->channels;
    for (int at = 0; at < side * side; at++) {
        const lanes *next = (const lanes *)weights;
        lanes sums[VECTORS] = {0};
        for (int row = 0; row < layer->kernel; row++) {
            const float *inputs = &values[ws_patch_window_row(layer, at % side, at / side, row)];
            for (int i = 0; i < run; i++)
                for (int k = 0; k < VECTORS; k++)
                    sums[k] += inputs[i] * *next++;
        }
        float *outputs = &values[layer->output + at * UNITS];
        for (int k = 0; k < VECTORS; k++)
            ((lanes *)outputs)[k] = sums[k] + next[k];
        for (int k = 0; k < UNITS; k++)
            outputs[k] = WS_MAX(outputs[k], least);
    }
}

void ws_patch_net_forward(const ws_patch_net *net, const float notes[WS_PATCH_NOTES],
                          float values[WS_PATCH_VALUES])
{
    const float MAX_DEVIATIONS = 5;
    to_opponent_colors(values);
    for (int i = 0; i < WS_PATCH_NOTES; i++) {
        float deviations = (notes[i] - net->note_mean[i]) * net->note_scale[i];
        values[NOTES + i] = WS_CLAMP(deviations, -MAX_DEVIATIONS, MAX_DEVIATIONS);
    }
    for (int k = 0; k < WS_PATCH_LAYERS; k++)
        convolve(&ws_patch_layers[k], &net->weights[ws_patch_layers[k].first_row],
                 k == WS_PATCH_LAYERS - 1 ? -INFINITY : 0, values);
}

float ws_patch_net_run(const ws_patch_net *net, const ws_patch *patch)
{
    float values[WS_PATCH_VALUES];
    for (int i = 0; i < WS_PATCH_BYTES; i++)
        values[i] = patch->rgb[i];
    ws_patch_net_forward(net, patch->notes, values);
    return values[FIFTH];
}
