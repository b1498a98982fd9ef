#include "detect/boundaries/shape.h"

#include "base/numeric.h"
#include "detect/boundaries/smoothing.h"

enum { PLACE_RADIUS = 4, HEIGHT_RADIUS = 6 };
enum { X, Y, FOOT_Z, TOP_Z, PROFILES };

/* The mean probability, discounted for a line too short to have proved itself, and for one that is
 * nowhere near enough to be measured well. */
static double score_of(const ws_station *chain, size_t count)
{
    const double PROVING_STATIONS = 6, TRUSTED_NOISE_M = 0.03;
    double sum = 0, least_noise_m = INFINITY;
    for (size_t i = 0; i < count; i++) {
        sum += ws_logistic(chain[i].log_odds);
        least_noise_m = fmin(least_noise_m, chain[i].noise_m);
    }
    return sum / (double)count * (1 - exp(-(double)count / PROVING_STATIONS)) *
           fmin(1, TRUSTED_NOISE_M / least_noise_m);
}

/* The median of the nearer stations, whose heights are the best measured. */
static double height_of(const ws_station *chain, size_t count, bool backwards)
{
    enum { NEAREST = 32 };
    float heights[NEAREST];
    size_t known = 0;
    for (size_t i = 0; i < count && known < NEAREST; i++) {
        float height_m = chain[backwards ? count - 1 - i : i].height_m;
        if (!isnan(height_m))
            heights[known++] = height_m;
    }
    return ws_median(heights, known);
}

/* In the vehicle's own path, the side is the one that it would have to keep on. */
static ws_side side_of(const ws_station *chain, size_t count, const ws_station *nearest)
{
    const double OWN_PATH_M = 1.5;
    ws_vec3 chord = ws_vec3_sub(chain[count - 1].foot, chain[0].foot);
    if (fabs(chord.y) > 2 * fabs(chord.x))
        return WS_SIDE_AHEAD;
    double leftward = fabs(nearest->foot.y) > OWN_PATH_M ? nearest->foot.y : nearest->normal.y;
    return leftward > 0 ? WS_SIDE_LEFT : WS_SIDE_RIGHT;
}

/* Oniga's: the share of neighbours that agree with the fit, by how far the step exceeds the noise.
 */
static double height_confidence(const ws_fit_point *profile, size_t count, size_t index,
                                ws_local_line line, const ws_station *station, double height_m)
{
    const double AGREEMENT = 0.2; /* of the height, beyond the noise */
    double agreeing = 0, all = 0;
    for (size_t i = index > HEIGHT_RADIUS ? index - HEIGHT_RADIUS : 0;
         i <= index + HEIGHT_RADIUS && i < count; i++, all++)
        agreeing += fabs(line.value + line.slope * (profile[i].x - profile[index].x) -
                         profile[i].y) < station->noise_m + AGREEMENT * height_m;
    return height_m > 0 ? agreeing / all * height_m / (height_m + station->noise_m) : 0;
}

static ws_boundary_vertex smooth_vertex(const ws_fit_point *profiles, const ws_station *chain,
                                        size_t count, size_t index, double height_m)
{
    ws_local_line lines[PROFILES];
    for (int p = 0; p < PROFILES; p++)
        lines[p] = ws_fit_local_line(profiles + p * count, count, index,
                                     p < FOOT_Z ? PLACE_RADIUS : HEIGHT_RADIUS);
    const ws_station *station = &chain[index];
    return (ws_boundary_vertex){
        {lines[X].value, lines[Y].value, lines[FOOT_Z].value},
        isnan(lines[TOP_Z].value) ? lines[FOOT_Z].value + height_m : lines[TOP_Z].value,
        ws_logistic(station->log_odds),
        height_confidence(profiles + FOOT_Z * count, count, index, lines[FOOT_Z], station,
                          height_m),
        height_confidence(profiles + TOP_Z * count, count, index, lines[TOP_Z], station, height_m)};
}

ws_status ws_boundary_from_chain(const ws_station *chain, size_t count, ws_boundary *boundary)
{
    bool backwards = ws_vec3_length(chain[count - 1].foot) < ws_vec3_length(chain[0].foot);
    boundary->model = WS_MODEL_POLYLINE;
    boundary->score = score_of(chain, count);
    boundary->height_m = height_of(chain, count, backwards);
    boundary->side = side_of(chain, count, &chain[backwards ? count - 1 : 0]);
    WS_TRY(WS_RESIZE(&boundary->vertices, count));
    ws_fit_point *profiles;
    WS_TRY(WS_NEW(profiles, PROFILES * count));
    double along = 0;
    for (size_t i = 0; i < count; i++) {
        ws_vec3 foot = chain[i].foot, before = chain[i ? i - 1 : 0].foot;
        along += hypot(foot.x - before.x, foot.y - before.y);
        const double values[PROFILES] = {foot.x, foot.y, foot.z, foot.z + chain[i].height_m};
        for (int p = 0; p < PROFILES; p++)
            profiles[p * count + i] =
                (ws_fit_point){along, values[p], 0.01 + ws_logistic(chain[i].log_odds)};
    }
    for (size_t i = 0; i < count; i++)
        boundary->vertices.items[backwards ? count - 1 - i : i] =
            smooth_vertex(profiles, chain, count, i, boundary->height_m);
    free(profiles);
    return WS_OK;
}

typedef struct {
    ws_polynomial horizontal, vertical;
    double misfit; /* above 1, the vertices stray further than is tolerated */
} cubic_fit;

/* Stereo places a point less well the further it is. */
static double tolerance_m(ws_vec3 foot)
{
    const double NEAR_M = 0.05, PER_M = 0.012;
    return NEAR_M + PER_M * ws_vec3_length(foot);
}

static cubic_fit fit_along(const ws_boundary *boundary, bool crosswise, ws_fit_point *points)
{
    enum { VERTICES_PER_TERM = 6, WORST_TOLERANCES = 3 };
    const ws_boundary_vertex *vertices = boundary->vertices.items;
    size_t count = boundary->vertices.count;
    int degree = (int)WS_CLAMP(count / VERTICES_PER_TERM, 1, 3);
    cubic_fit fit = {.misfit = INFINITY};
    for (size_t i = 0; i < count; i++) {
        ws_vec3 foot = vertices[i].foot;
        points[i] = (ws_fit_point){crosswise ? foot.y : foot.x, foot.z,
                                   vertices[i].place_confidence / ws_square(tolerance_m(foot))};
    }
    if (!ws_polynomial_fit(points, count, WS_MIN(degree, 2), &fit.vertical))
        return fit;
    for (size_t i = 0; i < count; i++)
        points[i].y = crosswise ? vertices[i].foot.x : vertices[i].foot.y;
    if (!ws_polynomial_fit(points, count, degree, &fit.horizontal))
        return fit;
    double squares = 0, worst = 0;
    for (size_t i = 0; i < count; i++) {
        double error = fabs(ws_polynomial_at(&fit.horizontal, points[i].x) - points[i].y) /
                       tolerance_m(vertices[i].foot);
        squares += error * error;
        worst = fmax(worst, error);
    }
    fit.misfit = fmax(sqrt(squares / (double)count), worst / WORST_TOLERANCES);
    return fit;
}

ws_status ws_boundary_fit_cubic(ws_boundary *boundary)
{
    ws_fit_point *points;
    WS_TRY(WS_NEW(points, boundary->vertices.count));
    cubic_fit lengthwise = fit_along(boundary, false, points),
              crosswise = fit_along(boundary, true, points);
    free(points);
    boundary->crosswise = crosswise.misfit < lengthwise.misfit;
    const cubic_fit *best = boundary->crosswise ? &crosswise : &lengthwise;
    boundary->model = best->misfit <= 1 ? WS_MODEL_CUBIC : WS_MODEL_POLYLINE;
    boundary->horizontal = best->horizontal;
    boundary->vertical = best->vertical;
    for (size_t i = 0; i < boundary->vertices.count && boundary->model == WS_MODEL_CUBIC; i++) {
        ws_vec3 *foot = &boundary->vertices.items[i].foot;
        double along = boundary->crosswise ? foot->y : foot->x;
        *(boundary->crosswise ? &foot->x : &foot->y) = ws_polynomial_at(&best->horizontal, along);
        foot->z = ws_polynomial_at(&best->vertical, along);
    }
    return WS_OK;
}
