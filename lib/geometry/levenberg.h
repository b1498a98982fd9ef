/* Non-linear least squares by Levenberg and Marquardt, for a handful of parameters. */
#ifndef WS_GEOMETRY_LEVENBERG_H
#define WS_GEOMETRY_LEVENBERG_H

#include "geometry/fit.h"

enum { WS_MAX_RESIDUALS = 128 };

typedef struct {
    int parameter_count; /* up to WS_MAX_UNKNOWNS, each of a size near 1 or below */
    int residual_count;  /* up to WS_MAX_RESIDUALS */
    int max_steps;
    /* A NaN residual marks parameters that are not allowed. */
    void (*residuals)(const void *context, const double *parameters, double *residuals);
    const void *context;
} ws_levenberg_problem;

/* Improves `parameters`, with derivatives by differences. Returns the sum of squared residuals,
 * which is NaN if the first guess was not allowed. */
double ws_levenberg_solve(const ws_levenberg_problem *problem, double *parameters);

#endif
