/* The 3D template, fitted to pairs and triplets of lines (Panev III-E2). Its control points are
 * where the edges cross the middles of the windows. */
#include "base/numeric.h"
#include "detect/mono_curbs/steps.h"
#include "geometry/levenberg.h"

enum { FOOT, TOP, REAR, EDGES };
enum { MAX_CANDIDATES = 64, MAX_STEPS = 4 };
/* Edges of one curb are parallel, to within this at the sides of the map. */
static const double PARALLEL_ROWS = 2.5, MIN_FACE_ROWS = 3.5;

double ws_curb_template_row(const ws_curb_search *search, const ws_curb_shape *shape, double left_m,
                            double up_m, double back_m)
{
    /* A raised line hides the road that is further from the camera's foot by this factor. */
    double camera_m = search->view->position.z, stretch = camera_m / (camera_m - up_m);
    double slope = -tan(shape->angle_rad);
    return ws_curb_row(search, (shape->distance_m + back_m * sqrt(1 + slope * slope)) * stretch +
                                   slope * left_m);
}

typedef struct {
    const ws_curb_search *search;
    const ws_curb_line *edges[EDGES];
    int edge_count;
} tuple;

static ws_curb_shape shape_from(const tuple *lines, const double *parameters)
{
    return (ws_curb_shape){parameters[0], parameters[1], parameters[2],
                           lines->edge_count == EDGES ? parameters[3] : NAN};
}

static void control_point_errors(const void *context, const double *parameters, double *errors)
{
    const tuple *lines = context;
    ws_curb_shape shape = shape_from(lines, parameters);
    for (int edge = 0; edge < lines->edge_count; edge++)
        for (int window = 0; window < WS_CURB_WINDOWS; window++) {
            const ws_curb_line *line = lines->edges[edge];
            double row = ws_curb_template_row(
                lines->search, &shape, ws_curb_left_m(lines->search, ws_curb_window_column(window)),
                edge == FOOT ? 0 : shape.height_m, edge == REAR ? shape.depth_m : 0);
            double weight = line->weights[window];
            *errors++ = weight > 0 ? weight * (row - line->rows[window]) : 0;
        }
}

static double height_between(const ws_curb_search *search, const ws_curb_line *foot,
                             const ws_curb_line *top)
{
    return search->view->position.z * (1 - foot->distance_m / top->distance_m);
}

static double depth_behind(const ws_curb_line *foot, const ws_curb_line *top,
                           const ws_curb_line *rear)
{
    return foot->distance_m * (rear->distance_m / top->distance_m - 1) / hypot(1, top->slope);
}

static bool are_parallel(const ws_curb_search *search, const ws_curb_line *a, const ws_curb_line *b)
{
    return fabs(a->slope - b->slope) * search->config->half_width_m <
           PARALLEL_ROWS * WS_CURB_ROW_STEP * b->distance_m;
}

/* The clearest line that could be the rear edge, or NULL. */
static const ws_curb_line *rear_edge(const ws_curb_search *search, const ws_curb_line *foot,
                                     const ws_curb_line *top)
{
    const ws_curb_line *best = NULL, *end = search->lines.items + search->lines.count;
    for (const ws_curb_line *rear = top + 1; rear < end; rear++) {
        double depth_m = depth_behind(foot, top, rear);
        if (depth_m >= search->config->min_depth_m && depth_m <= search->config->max_depth_m &&
            are_parallel(search, top, rear) && (!best || rear->contrast > best->contrast))
            best = rear;
    }
    return best;
}

static ws_curb_candidate fit_template(const ws_curb_search *search, const ws_curb_line *foot,
                                      const ws_curb_line *top)
{
    const ws_curb_line *rear = rear_edge(search, foot, top);
    tuple lines = {search, {foot, top, rear}, rear ? EDGES : REAR};
    double parameters[] = {foot->distance_m, -atan(top->slope), height_between(search, foot, top),
                           rear ? depth_behind(foot, top, rear) : 0};
    ws_levenberg_problem problem = {.parameter_count = lines.edge_count + 1,
                                    .residual_count = lines.edge_count * WS_CURB_WINDOWS,
                                    .max_steps = MAX_STEPS,
                                    .residuals = control_point_errors,
                                    .context = &lines};
    ws_levenberg_solve(&problem, parameters);
    return (ws_curb_candidate){.shape = shape_from(&lines, parameters),
                               .contrast = sqrt(foot->contrast * top->contrast)};
}

static bool could_be_face(const ws_curb_search *search, const ws_curb_line *foot,
                          const ws_curb_line *top)
{
    const ws_mono_curb_config *config = search->config;
    double height_m = height_between(search, foot, top);
    return height_m >= config->min_height_m && height_m <= config->max_height_m &&
           height_m >= MIN_FACE_ROWS * WS_CURB_ROW_STEP * search->view->position.z &&
           are_parallel(search, foot, top);
}

/* Where face and top are equally light, the edge between them does not show, and the pair is the
 * foot and the rear. A usual depth is assumed; far enough away, its error hardly moves the height.
 */
static ws_status add_edgeless(ws_curb_search *search, const ws_curb_line *foot,
                              const ws_curb_line *rear)
{
    const double USUAL_DEPTH_M = 0.18, NEAREST_M = 1.5, DOUBT = 0.6;
    for (const ws_curb_line *top = foot + 1; top < rear; top++)
        if (are_parallel(search, top, rear) && top->contrast > search->config->min_edge_contrast)
            return WS_OK;
    ws_curb_line top = *rear;
    top.distance_m /= 1 + USUAL_DEPTH_M * hypot(1, rear->slope) / foot->distance_m;
    if (foot->distance_m < NEAREST_M || !could_be_face(search, foot, &top))
        return WS_OK;
    ws_curb_shape shape = {foot->distance_m, -atan((foot->slope + rear->slope) / 2),
                           height_between(search, foot, &top), NAN};
    return WS_PUSH(&search->candidates,
                   (ws_curb_candidate){shape, DOUBT * sqrt(foot->contrast * rear->contrast), 0});
}

static ws_status add_footless(ws_curb_search *search, const ws_curb_line *top)
{
    const double SAME_FOOT_ROWS = 1.5, BESIDE_EDGE_ROWS = 5;
    const ws_mono_curb_config *config = search->config;
    ws_curb_line foot;
    if (top->contrast < 2 * config->min_edge_contrast ||
        !ws_curb_foot_by_grain(search, top, &foot) || foot.distance_m < config->min_distance_m ||
        foot.distance_m > config->max_distance_m || !could_be_face(search, &foot, top))
        return WS_OK;
    for (const ws_curb_line *line = search->lines.items; line < top; line++)
        if (fabs(log(line->distance_m / foot.distance_m)) <
                (line->contrast < 3 * config->min_edge_contrast ? SAME_FOOT_ROWS
                                                                : BESIDE_EDGE_ROWS) *
                    WS_CURB_ROW_STEP &&
            are_parallel(search, line, top))
            return WS_OK;
    return WS_PUSH(&search->candidates, fit_template(search, &foot, top));
}

static int compare_contrasts(const void *a, const void *b)
{
    const ws_curb_candidate *first = a, *second = b;
    int order = ws_order(second->contrast, first->contrast);
    return order ? order : ws_order(first->shape.distance_m, second->shape.distance_m);
}

ws_status ws_curb_candidates_find(ws_curb_search *search)
{
    const ws_mono_curb_config *config = search->config;
    ws_curb_candidates *candidates = &search->candidates;
    candidates->count = 0;
    for (size_t i = 0; i < search->lines.count; i++) {
        const ws_curb_line *foot = &search->lines.items[i];
        if (foot->distance_m < config->min_distance_m || foot->distance_m > config->max_distance_m)
            continue;
        for (size_t j = i + 1; j < search->lines.count; j++) {
            const ws_curb_line *upper = &search->lines.items[j];
            if (could_be_face(search, foot, upper))
                WS_TRY(WS_PUSH(candidates, fit_template(search, foot, upper)));
            WS_TRY(add_edgeless(search, foot, upper));
        }
    }
    for (size_t i = 0; i < search->lines.count; i++)
        WS_TRY(add_footless(search, &search->lines.items[i]));
    WS_SORT(candidates, compare_contrasts);
    candidates->count = WS_MIN(candidates->count, MAX_CANDIDATES);
    return WS_OK;
}
