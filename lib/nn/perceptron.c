#include "nn/perceptron.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

WS_VECTORISED static void feed_units(const ws_perceptron *model, const float *inputs, float *units)
{
    float sums[WS_PERCEPTRON_UNITS];
    memcpy(sums, model->unit_bias, sizeof sums);
    for (int i = 0; i < model->input_count; i++) {
        float input = isnan(inputs[i]) ? 0 : inputs[i] - model->input_mean[i];
        for (int u = 0; u < WS_PERCEPTRON_UNITS; u++)
            sums[u] += input * model->input_weights[i][u];
    }
    for (int u = 0; u < WS_PERCEPTRON_UNITS; u++)
        units[u] = WS_MAX(sums[u], 0.0f);
}

void ws_perceptron_run(const ws_perceptron *model, const float *inputs,
                       float outputs[WS_PERCEPTRON_OUTPUTS])
{
    float units[WS_PERCEPTRON_UNITS];
    feed_units(model, inputs, units);
    for (int o = 0; o < WS_PERCEPTRON_OUTPUTS; o++) {
        outputs[o] = model->output_bias[o];
        for (int u = 0; u < WS_PERCEPTRON_UNITS; u++)
            outputs[o] += units[u] * model->output_weights[o][u];
    }
}
