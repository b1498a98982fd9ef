#include "geometry/levenberg.h"

#include <math.h>
#include <string.h>

static const double DIFFERENCE = 1e-7, CONVERGED = 1e-8;
static const double FIRST_DAMPING = 1e-3, DAMPING_FACTOR = 10, MAX_DAMPING = 1e8;

typedef struct {
    double parameters[WS_MAX_UNKNOWNS];
    double residuals[WS_MAX_RESIDUALS];
    double cost;
} guess;

static void evaluate(const ws_levenberg_problem *problem, guess *at)
{
    problem->residuals(problem->context, at->parameters, at->residuals);
    at->cost = 0;
    for (int i = 0; i < problem->residual_count; i++)
        at->cost += at->residuals[i] * at->residuals[i];
}

static ws_least_squares linearise(const ws_levenberg_problem *problem, const guess *at)
{
    double jacobian[WS_MAX_RESIDUALS][WS_MAX_UNKNOWNS];
    memset(jacobian, 0, sizeof *jacobian * (size_t)problem->residual_count);
    for (int j = 0; j < problem->parameter_count; j++) {
        guess nudged = *at;
        nudged.parameters[j] += DIFFERENCE;
        evaluate(problem, &nudged);
        for (int i = 0; i < problem->residual_count; i++)
            jacobian[i][j] = (nudged.residuals[i] - at->residuals[i]) / DIFFERENCE;
    }
    ws_least_squares system = {.unknowns = problem->parameter_count};
    for (int i = 0; i < problem->residual_count; i++)
        ws_least_squares_add(&system, jacobian[i], -at->residuals[i], 1);
    return system;
}

/* Raises the damping until a step lowers the cost. False if none does. */
static bool step_down(const ws_levenberg_problem *problem, guess *at, double *damping)
{
    ws_least_squares undamped = linearise(problem, at);
    while (*damping < MAX_DAMPING) {
        ws_least_squares system = undamped;
        for (int j = 0; j < system.unknowns; j++)
            system.normal[j][j] += *damping * (system.normal[j][j] + CONVERGED);
        double step[WS_MAX_UNKNOWNS];
        if (ws_least_squares_solve(&system, step)) {
            guess next = *at;
            for (int j = 0; j < system.unknowns; j++)
                next.parameters[j] += step[j];
            evaluate(problem, &next);
            if (next.cost <= at->cost) {
                *at = next;
                *damping /= DAMPING_FACTOR;
                return true;
            }
        }
        *damping *= DAMPING_FACTOR;
    }
    return false;
}

double ws_levenberg_solve(const ws_levenberg_problem *problem, double *parameters)
{
    size_t size = sizeof *parameters * (size_t)problem->parameter_count;
    guess best = {0};
    memcpy(best.parameters, parameters, size);
    evaluate(problem, &best);
    double damping = FIRST_DAMPING;
    for (int i = 0; i < problem->max_steps && isfinite(best.cost); i++) {
        double before = best.cost;
        if (!step_down(problem, &best, &damping) || before - best.cost <= CONVERGED * before)
            break;
    }
    memcpy(parameters, best.parameters, size);
    return best.cost;
}
