#include "base/numeric.h"

/* Hoare's selection: puts the value of rank `rank` in its place, with none larger before it. */
static void select_rank(float *values, ptrdiff_t count, ptrdiff_t rank)
{
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        float a = values[low], b = values[rank], c = values[high];
        float pivot = WS_MAX(WS_MIN(a, b), WS_MIN(WS_MAX(a, b), c));
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (values[j] > pivot)
                j--;
            if (i <= j) {
                float kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        if (j < rank)
            low = i;
        if (rank < i)
            high = j;
    }
}

float ws_quantile(float *values, size_t count, double fraction)
{
    if (count == 0)
        return NAN;
    double position = WS_CLAMP(fraction, 0.0, 1.0) * (double)(count - 1);
    size_t rank = (size_t)position;
    select_rank(values, (ptrdiff_t)count, (ptrdiff_t)rank);
    if (position == (double)rank)
        return values[rank];
    float next = values[rank + 1];
    for (size_t i = rank + 2; i < count; i++)
        next = WS_MIN(next, values[i]);
    return (float)(values[rank] + (position - (double)rank) * (next - values[rank]));
}

float ws_finite_quantile(const float *values, size_t count, double fraction, size_t fewest,
                         float *scratch)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            scratch[found++] = values[i];
    return found >= fewest ? ws_quantile(scratch, found, fraction) : NAN;
}

float ws_robust_sigma(float *values, size_t count, float *median)
{
    float middle = ws_median(values, count);
    for (size_t i = 0; i < count; i++)
        values[i] = fabsf(values[i] - middle);
    if (median)
        *median = middle;
    return (float)WS_SIGMA_PER_MAD * ws_median(values, count);
}
