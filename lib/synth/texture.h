/* Patterns on surfaces, averaged over what a pixel covers so that both cameras of a pair see the
 * same thing. Noise is kept at every pair of scales along u and v (a ripmap): a road seen at a
 * grazing angle blurs in depth, and keeps the detail across that stereo matching needs. */
#ifndef WS_SYNTH_TEXTURE_H
#define WS_SYNTH_TEXTURE_H

#include <stdint.h>

#include "base/numeric.h"

/* The part of a surface that a pixel covers, in metres. */
typedef struct {
    double u, v, u_size, v_size;
} ws_footprint;

enum { WS_NOISE_LEVELS = 8, WS_NOISE_SIDE = 1 << WS_NOISE_LEVELS };

typedef struct {
    float texels[2 * WS_NOISE_SIDE][2 * WS_NOISE_SIDE];
} ws_noise;

void ws_noise_fill(ws_noise *noise, uint64_t seed);
/* Mean 0 and, from close by, deviation about 1; its features are 1 to 16 grains wide. */
double ws_noise_at(const ws_noise *noise, const ws_footprint *at, double grains_per_m);

/* The share of [at - size / 2, at + size / 2] that lies in [from, to]. */
static inline double ws_band_cover(double at, double size, double from, double to)
{
    double shared = WS_MIN(at + size / 2, to) - WS_MAX(at - size / 2, from);
    return shared > 0 ? shared / size : 0;
}

/* The same for bands of `width` that start at every multiple of `period`. */
double ws_bands_cover(double at, double size, double period, double width);

#endif
