/* Oniga's local line fits (5.3.3.3): smoothing without a model of the whole curve. */
#ifndef WS_DETECT_BOUNDARIES_SMOOTHING_H
#define WS_DETECT_BOUNDARIES_SMOOTHING_H

#include "geometry/fit.h"

typedef struct {
    double value, slope;
} ws_local_line;

/* The weighted line through the points within `radius` places of `index`, taken at that point's x.
 * Points with a NaN y are left out; the value is NaN if all are. */
ws_local_line ws_fit_local_line(const ws_fit_point *points, size_t count, size_t index, int radius);

#endif
