/* Random choices that the fisheye scenes share. */
#ifndef WS_SYNTH_CHANCE_H
#define WS_SYNTH_CHANCE_H

#include "base/random.h"
#include "synth/paint.h"

static inline bool ws_chance(ws_random *random, double probability)
{
    return ws_random_uniform(random, 0, 1) < probability;
}

/* Lighter or darker by up to `factor`, and warmer by up to `warmth`, or a little cooler. */
static inline ws_tint ws_tint_vary(ws_random *random, ws_tint tint, double factor, double warmth)
{
    double gain = pow(factor, ws_random_uniform(random, -1, 1));
    double shift = 1 + warmth * ws_random_uniform(random, -0.25, 1);
    return (ws_tint){tint.x * gain * shift, tint.y * gain, tint.z * gain / shift};
}

/* A band along the road that is no lane line. */
static inline ws_stripe ws_decoy_stripe(double across_m, double width_m, ws_paint_color color)
{
    ws_stripe stripe = ws_lane_stripe(across_m);
    stripe.width_m = width_m;
    stripe.color = color;
    stripe.lane = false;
    return stripe;
}

#endif
