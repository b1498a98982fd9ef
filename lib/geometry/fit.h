/* Small linear least squares, and polynomial fits built on it. With a handful of unknowns, normal
 * equations on the stack cost less than a call into LAPACK, and spare commands its start-up. */
#ifndef WS_GEOMETRY_FIT_H
#define WS_GEOMETRY_FIT_H

#include <stdbool.h>
#include <stddef.h>

enum { WS_MAX_UNKNOWNS = 10, WS_MAX_DEGREE = 5 };

/* Start with `ws_least_squares system = {.unknowns = n};`. */
typedef struct {
    int unknowns;
    double normal[WS_MAX_UNKNOWNS][WS_MAX_UNKNOWNS]; /* the lower triangle */
    double right[WS_MAX_UNKNOWNS];
} ws_least_squares;

/* Adds the equation row . solution = value. */
static inline void ws_least_squares_add(ws_least_squares *system, const double *row, double value,
                                        double weight)
{
    for (int i = 0; i < system->unknowns; i++) {
        double weighted = weight * row[i];
        for (int j = 0; j <= i; j++)
            system->normal[i][j] += weighted * row[j];
        system->right[i] += weighted * value;
    }
}

/* False, with `solution` untouched, if the equations do not fix every unknown. */
bool ws_least_squares_solve(const ws_least_squares *system, double *solution);

/* Tukey's biweight: 1 at a residual of 0, falling to 0 at `limit`. */
static inline double ws_tukey_weight(double residual, double limit)
{
    double inside = 1 - residual * residual / (limit * limit);
    return inside > 0 ? inside * inside : 0;
}

/* y = c[0] + c[1] x + ... */
typedef struct {
    int degree;
    double c[WS_MAX_DEGREE + 1];
} ws_polynomial;

typedef struct {
    double x, y, weight;
} ws_fit_point;

static inline double ws_polynomial_at(const ws_polynomial *polynomial, double x)
{
    double y = 0;
    for (int i = polynomial->degree; i >= 0; i--)
        y = y * x + polynomial->c[i];
    return y;
}

ws_polynomial ws_polynomial_derivative(const ws_polynomial *polynomial);

/* Weighted least squares; false if the points do not fix the polynomial. */
bool ws_polynomial_fit(const ws_fit_point *points, size_t count, int degree,
                       ws_polynomial *polynomial);
/* The same, reweighted until points further than `limit` in y have no say. */
bool ws_polynomial_fit_robustly(const ws_fit_point *points, size_t count, int degree, double limit,
                                ws_polynomial *polynomial);

#endif
