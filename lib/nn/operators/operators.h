/* The tables of operators, and the little that their files share. */
#ifndef WS_NN_OPERATORS_H
#define WS_NN_OPERATORS_H

#include <stdint.h>
#include <string.h>

#include "base/numeric.h"
#include "nn/step.h"

extern const ws_operator ws_binary_operators[], ws_convolution_operators[], ws_copy_operators[],
    ws_matrix_operators[], ws_normalising_operators[], ws_pool_operators[], ws_reducing_operators[],
    ws_sampling_operators[], ws_extents_operators[], ws_unary_operators[];

#define WS_LEAKY_RELU_SLOPE 0.01f

/* For ws_step_share: what passing one value through memory costs, in multiplications. */
enum { WS_VALUE_COST = 16 };

/* What a BatchNormalization step does to a channel. */
void ws_batch_norm_line(const ws_step *step, int channel, float *scale, float *shift);

static inline void ws_fill_floats(float *values, ptrdiff_t count, float value)
{
    for (ptrdiff_t i = 0; i < count; i++)
        values[i] = value;
}

/* e^x, to 3e-7 of itself, in a form that vectorises. It levels off beyond 87 either way. */
static inline float ws_quick_exp(float x)
{
    const float rounder = 0x1.8p23f; /* a sum with it keeps the nearest integer in its low bits */
    x = x < -87 ? -87 : x > 87 ? 87 : x;
    float shifted = x * (float)M_LOG2E + rounder, doublings = shifted - rounder;
    float rest = x - doublings * 0.693359375f + doublings * 2.12194440e-4f; /* ln 2, in two parts */
    float series = 1.f / 24 + rest * (1.f / 120 + rest * (1.f / 720));
    series = 1 + rest * (1 + rest * (1.f / 2 + rest * (1.f / 6 + rest * series)));
    uint32_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    bits = (bits + 127) << 23;
    float power;
    memcpy(&power, &bits, sizeof power);
    return series * power;
}

#endif
