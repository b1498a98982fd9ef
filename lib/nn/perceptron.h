/* A perceptron with one hidden layer of rectified units, for small verifiers. */
#ifndef WS_NN_PERCEPTRON_H
#define WS_NN_PERCEPTRON_H

enum { WS_PERCEPTRON_INPUTS = 160, WS_PERCEPTRON_UNITS = 48, WS_PERCEPTRON_OUTPUTS = 2 };

/* Units that a model does not have are all zeros. */
typedef struct {
    int input_count;
    float input_mean[WS_PERCEPTRON_INPUTS];
    float input_weights[WS_PERCEPTRON_INPUTS][WS_PERCEPTRON_UNITS];
    float unit_bias[WS_PERCEPTRON_UNITS];
    float output_weights[WS_PERCEPTRON_OUTPUTS][WS_PERCEPTRON_UNITS];
    float output_bias[WS_PERCEPTRON_OUTPUTS];
} ws_perceptron;

/* An input that is NaN counts as its mean. */
void ws_perceptron_run(const ws_perceptron *model, const float *inputs,
                       float outputs[WS_PERCEPTRON_OUTPUTS]);

#endif
