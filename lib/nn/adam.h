/* Adam with decoupled weight decay (Loshchilov and Hutter 2019), for the networks trained in C. */
#ifndef WS_NN_ADAM_H
#define WS_NN_ADAM_H

#include <math.h>

/* Of one weight; starts as zeros. */
typedef struct {
    float momentum, energy;
} ws_adam;

/* The weight after one step down `slope`. */
static inline float ws_adam_step(ws_adam *state, float weight, float slope, float rate)
{
    const float WEIGHT_DECAY = 0.1f;
    state->momentum += 0.1f * (slope - state->momentum);
    state->energy += 0.01f * (slope * slope - state->energy);
    return weight -
           rate * (state->momentum / (sqrtf(state->energy) + 1e-6f) + WEIGHT_DECAY * weight);
}

/* The share of the peak rate: it rises for a quarter of the time, and then falls to nothing. */
static inline float ws_adam_schedule(int step, int steps)
{
    float done = ((float)step + 0.5f) / (float)steps;
    return fminf(4 * done, (1 - done) * 4 / 3);
}

#endif
