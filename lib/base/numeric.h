/* Small arithmetic and order statistics. */
#ifndef WS_BASE_NUMERIC_H
#define WS_BASE_NUMERIC_H

#include <math.h>
#include <stddef.h>

/* These evaluate their arguments twice; unlike fminf, they compile to one instruction. */
#define WS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define WS_MAX(a, b) ((a) > (b) ? (a) : (b))
/* NaN becomes `low`. */
#define WS_CLAMP(value, low, high) ((value) > (low) ? WS_MIN(value, high) : (low))

/* The standard deviation of Gaussian noise, per unit of median absolute deviation. */
#define WS_SIGMA_PER_MAD 1.4826

static inline double ws_radians(double degrees)
{
    return degrees * (M_PI / 180);
}

static inline double ws_degrees(double radians)
{
    return radians * (180 / M_PI);
}

static inline double ws_square(double value)
{
    return value * value;
}

/* The probability for some log odds. */
static inline double ws_logistic(double log_odds)
{
    return 1 / (1 + exp(-log_odds));
}

static inline float ws_logisticf(float log_odds)
{
    return 1 / (1 + expf(-log_odds));
}

/* 0 up to `none`, 1 at `full` and beyond, and linear between. Either may be the greater. */
static inline double ws_ramp(double value, double none, double full)
{
    double share = (value - none) / (full - none);
    return WS_CLAMP(share, 0.0, 1.0);
}

/* Where the parabola through three samples, at -1, 0 and 1, has its top or bottom. */
static inline double ws_parabola_peak(double before, double at, double after)
{
    return (before - after) / (2 * (before - 2 * at + after));
}

/* For qsort comparisons: -1, 0 or 1. */
static inline int ws_order(double a, double b)
{
    return (a > b) - (a < b);
}

/* Of `count` values that lie `stride` apart; the first of equals. */
static inline int ws_index_of_greatest(const float *values, int count, int stride)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        if (values[i * stride] > values[best * stride])
            best = i;
    return best;
}

/* The value below which `fraction` of the values lie, interpolated; NaN when there are none.
 * Linear in time. Reorders the values, which must not be NaN. */
float ws_quantile(float *values, size_t count, double fraction);

/* The same of those values that are finite; NaN if they are under `fewest`. Leaves the values
 * alone, and needs room for `count` in `scratch`. */
float ws_finite_quantile(const float *values, size_t count, double fraction, size_t fewest,
                         float *scratch);

static inline float ws_median(float *values, size_t count)
{
    return ws_quantile(values, count, 0.5);
}

/* The standard deviation, from the median absolute deviation. Overwrites the values.
 * `median` may be NULL. */
float ws_robust_sigma(float *values, size_t count, float *median);

#endif
