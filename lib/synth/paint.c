#include "synth/paint.h"

static const ws_tint COLORS[] = {
    [WS_PAINT_WHITE] = {0.56, 0.56, 0.54},
    [WS_PAINT_YELLOW] = {0.56, 0.39, 0.07},
    [WS_PAINT_TAR] = {0.03, 0.03, 0.03},
};

ws_stripe ws_lane_stripe(double across_m)
{
    const double ENDLESS_M = 1e7;
    return (ws_stripe){.across_m = across_m,
                       .width_m = 0.13,
                       .from_m = -ENDLESS_M,
                       .to_m = ENDLESS_M,
                       .lane = true};
}

void ws_paint_add(ws_paint *paint, ws_stripe stripe)
{
    if (paint->count < WS_MAX_STRIPES)
        paint->stripes[paint->count++] = stripe;
}

void ws_paint_add_crosswalk(ws_paint *paint, double along_m, double right_m, double left_m,
                            double wear)
{
    const double BAR_M = 0.5, LENGTH_M = 3;
    int bars = (int)((left_m - right_m) / (2 * BAR_M));
    for (int i = 0; i < bars; i++)
        ws_paint_add(paint, (ws_stripe){.across_m = right_m + (2 * i + 1) * BAR_M,
                                        .width_m = BAR_M,
                                        .from_m = along_m,
                                        .to_m = along_m + LENGTH_M,
                                        .wear = wear});
}

/* Worn paint flakes off in patches, and what stays is thinner. */
static double share_left(const ws_noise *noise, const ws_footprint *at, double wear)
{
    double grip = 0.6 * ws_noise_at(noise, at, 140) + 0.8 * ws_noise_at(noise, at, 19);
    double kept = 0.5 + 0.7 * (grip + 2.6 - 3.2 * wear);
    return WS_CLAMP(kept, 0.0, 1.0) * (1 - 0.5 * wear);
}

ws_tint ws_paint_over(const ws_paint *paint, const ws_noise *noise, const ws_footprint *at,
                      ws_tint road)
{
    for (const ws_stripe *stripe = paint->stripes; stripe < paint->stripes + paint->count;
         stripe++) {
        double half = stripe->width_m / 2;
        double cover = ws_band_cover(at->v - stripe->across_m, at->v_size, -half, half);
        if (cover == 0)
            continue;
        cover *= ws_band_cover(at->u, at->u_size, stripe->from_m, stripe->to_m);
        if (stripe->period_m > 0)
            cover *= ws_bands_cover(at->u, at->u_size, stripe->period_m, stripe->dash_m);
        if (cover > 0)
            road = ws_tint_mix(road,
                               stripe->color == WS_PAINT_OWN ? stripe->tint : COLORS[stripe->color],
                               cover * share_left(noise, at, stripe->wear));
    }
    return road;
}
