#include "geometry/fit.h"

#include <math.h>

#include "base/numeric.h"

bool ws_least_squares_solve(const ws_least_squares *system, double *solution)
{
    const double SINGULAR = 1e-12; /* of a pivot, relative to its diagonal entry */
    int n = system->unknowns;
    double lower[WS_MAX_UNKNOWNS][WS_MAX_UNKNOWNS] = {{0}}, forward[WS_MAX_UNKNOWNS] = {0};
    for (int i = 0; i < n; i++) { /* Cholesky */
        double value = system->right[i];
        for (int j = 0; j <= i; j++) {
            double sum = system->normal[i][j];
            for (int k = 0; k < j; k++)
                sum -= lower[i][k] * lower[j][k];
            if (j < i) {
                lower[i][j] = sum / lower[j][j];
                value -= lower[i][j] * forward[j];
            } else if (sum > SINGULAR * system->normal[i][i]) {
                lower[i][i] = sqrt(sum);
            } else {
                return false;
            }
        }
        forward[i] = value / lower[i][i];
        if (!isfinite(forward[i]))
            return false;
    }
    for (int i = n - 1; i >= 0; i--) {
        double value = forward[i];
        for (int k = i + 1; k < n; k++)
            value -= lower[k][i] * solution[k];
        solution[i] = value / lower[i][i];
    }
    return true;
}

ws_polynomial ws_polynomial_derivative(const ws_polynomial *polynomial)
{
    ws_polynomial slope = {.degree = WS_MAX(polynomial->degree - 1, 0)};
    for (int i = 1; i <= polynomial->degree; i++)
        slope.c[i - 1] = i * polynomial->c[i];
    return slope;
}

/* Fits about the points' middle, for conditioning. With a guess, weights fall off towards it. */
static bool fit_once(const ws_fit_point *points, size_t count, int degree,
                     const ws_polynomial *guess, double limit, ws_polynomial *polynomial)
{
    if (degree < 0 || degree > WS_MAX_DEGREE || count <= (size_t)degree)
        return false;
    double middle = 0;
    for (size_t i = 0; i < count; i++)
        middle += points[i].x / (double)count;
    ws_least_squares system = {.unknowns = degree + 1};
    for (const ws_fit_point *point = points; point < points + count; point++) {
        double powers[WS_MAX_UNKNOWNS] = {1}, weight = point->weight;
        for (int k = 1; k <= degree; k++)
            powers[k] = powers[k - 1] * (point->x - middle);
        if (guess)
            weight *= ws_tukey_weight(point->y - ws_polynomial_at(guess, point->x), limit);
        ws_least_squares_add(&system, powers, point->y, weight);
    }
    ws_polynomial fitted = {.degree = degree};
    if (!ws_least_squares_solve(&system, fitted.c))
        return false;
    for (int i = 0; i < degree; i++) /* Taylor's shift back to x = 0 */
        for (int k = degree - 1; k >= i; k--)
            fitted.c[k] -= middle * fitted.c[k + 1];
    *polynomial = fitted;
    return true;
}

bool ws_polynomial_fit(const ws_fit_point *points, size_t count, int degree,
                       ws_polynomial *polynomial)
{
    return fit_once(points, count, degree, NULL, 0, polynomial);
}

bool ws_polynomial_fit_robustly(const ws_fit_point *points, size_t count, int degree, double limit,
                                ws_polynomial *polynomial)
{
    enum { MAX_ROUNDS = 12 };
    if (!ws_polynomial_fit(points, count, degree, polynomial))
        return false;
    double reach = limit;
    for (size_t i = 0; i < count; i++)
        reach = fmax(reach, fabs(points[i].y - ws_polynomial_at(polynomial, points[i].x)));
    /* Tightening by halves keeps the inliers that a first, skewed fit passes far from. */
    for (int round = 0, settled = 0; round < MAX_ROUNDS && settled < 2; round++) {
        if (!fit_once(points, count, degree, polynomial, reach, polynomial))
            break;
        settled += reach == limit;
        reach = fmax(reach / 2, limit);
    }
    return true;
}
