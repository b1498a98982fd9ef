#include "nn/perceptron_train.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"
#include "base/random.h"
#include "nn/adam.h"

enum { UNITS = WS_PERCEPTRON_UNITS, BATCH = 128 };
/* Rows of weights by unit. Those of the inputs follow. */
enum {
    OUTPUT_BIAS,
    OUTPUT_WEIGHTS,
    UNIT_BIAS,
    FIRST_INPUT,
    ROWS = FIRST_INPUT + WS_PERCEPTRON_INPUTS
};

static const float INPUT_DROPOUT = 0.15f, UNIT_DROPOUT = 0.2f;
static const float PEAK_RATE = 5e-3f;

/* It learns on inputs of unit deviation. */
typedef struct {
    const ws_examples *examples;
    ws_random random;
    float mean[WS_PERCEPTRON_INPUTS], scale[WS_PERCEPTRON_INPUTS];
    float weights[ROWS][UNITS], gradient[ROWS][UNITS];
    ws_adam adam[ROWS][UNITS];
} learner;

static void initialise(learner *l)
{
    int inputs = l->examples->features;
    size_t count = l->examples->weights.count;
    for (int i = 0; i < inputs; i++) {
        double sum = 0, squares = 0;
        for (size_t n = 0; n < count; n++) {
            double value = l->examples->values.items[n * inputs + i];
            sum += value;
            squares += value * value;
        }
        double mean = sum / (double)count, variance = squares / (double)count - mean * mean;
        l->mean[i] = (float)mean;
        l->scale[i] = variance > 1e-9 ? (float)(1 / sqrt(variance)) : 0;
    }
    for (int row = 0; row < FIRST_INPUT + inputs; row++)
        for (int k = 0; k < UNITS; k++)
            l->weights[row][k] = (float)(ws_random_uniform(&l->random, -1, 1) / sqrt(inputs));
}

static float kept(learner *l, float dropout)
{
    return (float)(ws_random_uniform(&l->random, 0, 1) >= dropout) / (1 - dropout);
}

WS_VECTORISED static void add_gradient(learner *l, size_t example)
{
    int count = l->examples->features;
    const float *values = &l->examples->values.items[example * count];
    float inputs[WS_PERCEPTRON_INPUTS], units[UNITS], blame[UNITS];
    memcpy(units, l->weights[UNIT_BIAS], sizeof units);
    for (int i = 0; i < count; i++) {
        inputs[i] = (values[i] - l->mean[i]) * l->scale[i] * kept(l, INPUT_DROPOUT);
        for (int k = 0; k < UNITS; k++)
            units[k] += inputs[i] * l->weights[FIRST_INPUT + i][k];
    }
    float odds = l->weights[OUTPUT_BIAS][0];
    for (int k = 0; k < UNITS; k++) {
        float gain = units[k] > 0 ? kept(l, UNIT_DROPOUT) : 0;
        units[k] *= gain;
        blame[k] = gain * l->weights[OUTPUT_WEIGHTS][k];
        odds += units[k] * l->weights[OUTPUT_WEIGHTS][k];
    }
    float error = l->examples->weights.items[example] *
                  (ws_logisticf(odds) - l->examples->targets.items[example]);
    l->gradient[OUTPUT_BIAS][0] += error;
    for (int k = 0; k < UNITS; k++) {
        l->gradient[OUTPUT_WEIGHTS][k] += error * units[k];
        l->gradient[UNIT_BIAS][k] += error * blame[k];
    }
    for (int i = 0; i < count; i++)
        for (int k = 0; k < UNITS; k++)
            l->gradient[FIRST_INPUT + i][k] += error * inputs[i] * blame[k];
}

static void take_step(learner *l, float rate)
{
    for (int row = 0; row < FIRST_INPUT + l->examples->features; row++)
        for (int k = 0; k < UNITS; k++) {
            l->weights[row][k] =
                ws_adam_step(&l->adam[row][k], l->weights[row][k], l->gradient[row][k], rate);
            l->gradient[row][k] = 0;
        }
}

static void export_model(const learner *l, ws_perceptron *model)
{
    *model = (ws_perceptron){.input_count = l->examples->features,
                             .output_bias = {l->weights[OUTPUT_BIAS][0]}};
    memcpy(model->input_mean, l->mean, sizeof l->mean);
    memcpy(model->unit_bias, l->weights[UNIT_BIAS], sizeof model->unit_bias);
    memcpy(model->output_weights[0], l->weights[OUTPUT_WEIGHTS], sizeof model->output_weights[0]);
    for (int i = 0; i < model->input_count; i++)
        for (int k = 0; k < UNITS; k++)
            model->input_weights[i][k] = l->weights[FIRST_INPUT + i][k] * l->scale[i];
}

ws_status ws_perceptron_train(const ws_examples *examples, int batches, ws_perceptron *model)
{
    if (examples->weights.count == 0 || examples->outputs != 1 ||
        examples->features > WS_PERCEPTRON_INPUTS)
        return ws_fail(WS_ERR_ARGUMENT,
                       "a perceptron needs examples of one target and at most %d features",
                       WS_PERCEPTRON_INPUTS);
    learner *l;
    WS_TRY(WS_NEW(l, 1));
    l->examples = examples;
    initialise(l);
    for (int batch = 0; batch < batches; batch++) {
        for (int i = 0; i < BATCH; i++)
            add_gradient(l, ws_random_index(&l->random, examples->weights.count));
        take_step(l, PEAK_RATE * ws_adam_schedule(batch, batches));
    }
    export_model(l, model);
    free(l);
    return WS_OK;
}
