#include "detect/footprint/orientation.h"

#include "geometry/ransac.h"
#include "image/bounds.h"

/* The thesis's numbers of trials, for 99.99% at 40% and 60% of inliers. */
enum { FIRST_LINE_TRIALS = 52, SECOND_LINE_TRIALS = 10, RAYS_PER_CELL = 3, REFINEMENTS = 2 };

static const double CONFIDENCE = 0.9999;

static ws_vec2 unit_or_ahead(ws_vec2 vector)
{
    double length = ws_vec2_length(vector);
    return length > 0 ? ws_vec2_scale(vector, 1 / length) : (ws_vec2){1, 0};
}

/* Rises with the bearing from `sight`, and is that in radians while small. */
static double bearing_from(ws_vec2 sight, const ws_raised_point *point)
{
    ws_vec2 local = ws_along_heading(sight, (ws_vec2){point->x, point->y});
    double along = local.y / (fabs(local.x) + fabs(local.y) + 1e-9);
    return local.x >= 0 ? along : copysign(2, local.y) - along;
}

void ws_trace_visible_boundary(const ws_line_rules *rules, ws_cluster cluster,
                               ws_visible_boundary *boundary)
{
    ws_vec2 sum = {0, 0};
    for (size_t i = 0; i < cluster.count; i++)
        sum = ws_vec2_add(sum, (ws_vec2){cluster.points[i].x, cluster.points[i].y});
    ws_vec2 sight = unit_or_ahead(sum);
    double first = INFINITY, last = -INFINITY;
    for (size_t i = 0; i < cluster.count; i++) {
        ws_raised_point *point = &cluster.points[i];
        point->bearing = (float)bearing_from(sight, point);
        first = WS_MIN(first, point->bearing), last = WS_MAX(last, point->bearing);
    }
    double range_m = ws_vec2_length(sum) / (double)cluster.count;
    double rays_per_radian = fmin(RAYS_PER_CELL * fmax(range_m, 1) / rules->cell_m,
                                  (WS_MAX_BOUNDARY_POINTS - 1) / (last - first));
    int rays = (int)((last - first) * rays_per_radian) + 1;

    ws_vec2 *hits = boundary->points;
    for (int ray = 0; ray < rays; ray++)
        hits[ray] = (ws_vec2){INFINITY, INFINITY};
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++) {
        ws_vec2 place = {p->x, p->y};
        ws_vec2 *hit = &hits[(int)((p->bearing - first) * rays_per_radian)];
        if (ws_vec2_dot(place, place) < ws_vec2_dot(*hit, *hit))
            *hit = place;
    }
    int count = 0;
    for (int ray = 0; ray < rays; ray++)
        if (isfinite(hits[ray].x) &&
            (!count || ws_vec2_distance(hits[ray], hits[count - 1]) >= rules->cell_m * M_SQRT1_2))
            hits[count++] = hits[ray];
    boundary->count = count;
}

/* The points p with cross(direction, p) = offset. */
typedef struct {
    ws_vec2 direction;
    double offset_m;
} line;

typedef struct {
    const ws_vec2 *points;
    int count;
    double tolerance_m;
    ws_vec2 direction; /* of the second line, which is given */
} line_problem;

static bool is_on(const line_problem *problem, const line *side, int index)
{
    return fabs(ws_vec2_cross(side->direction, problem->points[index]) - side->offset_m) <=
           problem->tolerance_m;
}

static double count_inliers(void *context, const void *model)
{
    const line_problem *problem = context;
    int inliers = 0;
    for (int i = 0; i < problem->count; i++)
        inliers += is_on(problem, model, i);
    return inliers;
}

static bool line_through_two(void *context, const size_t *sample, void *model)
{
    const ws_vec2 *points = ((const line_problem *)context)->points;
    ws_vec2 direction = unit_or_ahead(ws_vec2_sub(points[sample[1]], points[sample[0]]));
    *(line *)model = (line){direction, ws_vec2_cross(direction, points[sample[0]])};
    return true;
}

static bool line_through_one(void *context, const size_t *sample, void *model)
{
    const line_problem *problem = context;
    *(line *)model =
        (line){problem->direction, ws_vec2_cross(problem->direction, problem->points[sample[0]])};
    return true;
}

/* Returns the number of inliers. */
static double find_line(line_problem *problem, int sample_size, int seed, line *found)
{
    const ws_ransac search = {
        .item_count = (size_t)problem->count,
        .sample_size = sample_size,
        .model_size = sizeof *found,
        .max_trials = sample_size == 2 ? FIRST_LINE_TRIALS : SECOND_LINE_TRIALS,
        .confidence = CONFIDENCE,
        .seed = (uint64_t)seed,
        .fit = sample_size == 2 ? line_through_two : line_through_one,
        .support = count_inliers,
        .context = problem,
    };
    return ws_ransac_run(&search, found);
}

/* Total least squares on the line's inliers. */
static void refine_line(const line_problem *problem, line *side)
{
    double count = 0, xx = 0, xy = 0, yy = 0;
    ws_vec2 sum = {0, 0};
    for (int i = 0; i < problem->count; i++) {
        if (!is_on(problem, side, i))
            continue;
        ws_vec2 p = problem->points[i];
        count++, xx += p.x * p.x, xy += p.x * p.y, yy += p.y * p.y;
        sum = ws_vec2_add(sum, p);
    }
    if (count < 2)
        return;
    ws_vec2 mean = ws_vec2_scale(sum, 1 / count);
    double angle = atan2(2 * (xy - sum.x * mean.y), xx - sum.x * mean.x - yy + sum.y * mean.y) / 2;
    side->direction = (ws_vec2){cos(angle), sin(angle)};
    side->offset_m = ws_vec2_cross(side->direction, mean);
}

typedef struct {
    ws_vec2 direction;
    double first_m, second_m; /* the boundary that lies on each, at a cell a point */
} two_lines;

static two_lines fit_two_lines(const ws_line_rules *rules, const ws_visible_boundary *boundary)
{
    line_problem all = {boundary->points, boundary->count, rules->tolerance_m, {0, 0}};
    line first = {{1, 0}, 0}, second;
    double first_inliers = find_line(&all, 2, rules->seed, &first);
    for (int i = 0; i < REFINEMENTS; i++)
        refine_line(&all, &first);

    ws_vec2 outliers[WS_MAX_BOUNDARY_POINTS];
    line_problem rest = {outliers, 0, all.tolerance_m, {-first.direction.y, first.direction.x}};
    for (int i = 0; i < all.count; i++)
        if (!is_on(&all, &first, i))
            outliers[rest.count++] = all.points[i];
    double second_inliers = find_line(&rest, 1, rules->seed, &second);
    return (two_lines){first.direction, first_inliers * rules->cell_m,
                       second_inliers * rules->cell_m};
}

static ws_upright_box enclose(ws_cluster cluster, ws_vec2 heading)
{
    ws_upright_box box = {.heading = heading};
    ws_upright_box_set_bounds(&box, ws_cluster_bounds(cluster, heading));
    return box;
}

/* The part of the box that the sensor sees to be empty: before the boundary, ray by ray. */
static double free_area(const ws_upright_box *box, const ws_visible_boundary *boundary)
{
    double area = 0;
    for (int i = 0; i < boundary->count; i++) {
        ws_vec2 point = boundary->points[i], ray = unit_or_ahead(point);
        ws_vec2 around = ws_vec2_sub(boundary->points[WS_MIN(i + 1, boundary->count - 1)],
                                     boundary->points[WS_MAX(i - 1, 0)]);
        double enter_m, leave_m;
        if (ws_upright_box_crossing(box, (ws_vec2){0, 0}, ray, &enter_m, &leave_m))
            area += (ws_vec2_length(point) - enter_m) * fabs(ws_vec2_cross(ray, around)) / 2;
    }
    return area;
}

ws_yaw_evidence ws_orient_cluster(const ws_line_rules *rules, ws_cluster cluster,
                                  const ws_visible_boundary *boundary, ws_upright_box *box)
{
    two_lines lines = fit_two_lines(rules, boundary);
    if (lines.first_m >= rules->strong_m ||
        (lines.first_m >= rules->least_m && lines.second_m >= rules->second_m)) {
        *box = enclose(cluster, lines.direction);
        return WS_YAW_FROM_LINES;
    }
    *box = enclose(cluster, (ws_vec2){1, 0});
    if (lines.first_m < rules->least_m)
        return WS_YAW_UNKNOWN;

    const ws_vec2 headings[] = {lines.direction, unit_or_ahead(box->centre)};
    for (size_t i = 0; i < WS_COUNT_OF(headings); i++) {
        ws_upright_box other = enclose(cluster, headings[i]);
        if (free_area(&other, boundary) < free_area(box, boundary))
            *box = other;
    }
    return WS_YAW_FROM_FREE_AREA;
}
