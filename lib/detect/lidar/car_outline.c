#include "detect/lidar/car_outline.h"

#include "base/numeric.h"
#include "geometry/fit.h"

/* What may be a car. Less depth than this is a wall or a fence, unless it has the size of a van's
 * back. */
static const double MIN_SEEN_M = 0.9, MIN_DEPTH_M = 0.2, MAX_LENGTH_M = 6.2, MAX_WIDTH_M = 2.5;
static const double BACK_MIN_WIDTH_M = 1.4, BACK_MAX_WIDTH_M = 2.2, BACK_MIN_HEIGHT_M = 1.2;
static const double MIN_HEIGHT_M = 0.6, MAX_HEIGHT_M = 2.8;
/* The shape at a roundness of 1, and how much cars differ. */
static const double BOW_M = 0.15, CORNER_M = 0.3, MAX_ROUNDNESS = 2;
static const double LENGTH_SIGMA_M = 0.5, WIDTH_SIGMA_M = 0.12, ROUNDNESS_SIGMA = 0.5;
/* How far points stray from the outline, and the most that a step of the fit should change. */
static const double NOISE_M = 0.05, MIRROR_M = 0.25, STEP_M = 0.5, STEP_RAD = 0.2,
                    SETTLED_M = 0.004;
/* Rays are tested against the car less this rim; each that passes costs as a stray point does. */
static const double RIM_M = 0.25, BONNET_M = 1, PASSED_RAY_COST = 4;
static const double HIDDEN_COST_PER_M = 4, MAX_COST_PER_POINT = 3;
/* Cars mostly stand along the street or across it, which settles a doubtful fit. */
static const double ASKEW_RAD = 0.06, ASKEW_WEIGHT = 1;

enum { ALONG, ACROSS, TURN, LENGTH, WIDTH, ROUNDNESS, UNKNOWNS };
enum { STEPS = 8, MAX_FITTED_POINTS = 40 };

typedef struct {
    ws_upright_box box;
    double roundness, cost;
} car;

typedef struct {
    const ws_lidar_config *config;
    ws_surroundings around;
    double nearest_m, breadth_m; /* of the points, the latter across the line of sight */
    ws_vec2 points[MAX_FITTED_POINTS];
    int count;
} evidence;

bool ws_could_be_car(const ws_upright_box *box)
{
    double longer = WS_MAX(box->length_m, box->width_m), height = box->top_m - box->bottom_m;
    double shorter = WS_MIN(box->length_m, box->width_m);
    bool is_back =
        longer >= BACK_MIN_WIDTH_M && longer <= BACK_MAX_WIDTH_M && height >= BACK_MIN_HEIGHT_M;
    return longer >= MIN_SEEN_M && longer <= MAX_LENGTH_M && (shorter >= MIN_DEPTH_M || is_back) &&
           shorter <= MAX_WIDTH_M && height >= MIN_HEIGHT_M && height <= MAX_HEIGHT_M;
}

/* How far a point is outside the outline; inside, how far behind a face that the sensor sees.
 * `slope` gets the derivatives by the unknowns. */
static double outline_distance(const car *model, ws_vec2 sensor, ws_vec2 point, double *slope)
{
    ws_vec2 p = ws_upright_box_local(&model->box, point);
    double half_length = model->box.length_m / 2, half_width = model->box.width_m / 2;
    double bow = BOW_M * model->roundness, corner = CORNER_M * model->roundness;
    double out = WS_MIN(ws_square(p.y / half_width), 1);
    ws_vec2 side = {copysign(1, p.x), copysign(1, p.y)};
    ws_vec2 beyond = {fabs(p.x) + bow * out - half_length, fabs(p.y) - half_width};
    ws_vec2 arc = {beyond.x + corner, beyond.y + corner}, normal;
    double distance, corner_slope = 0;
    if (arc.x > 0 && arc.y > 0) {
        normal = ws_vec2_scale(arc, 1 / ws_vec2_length(arc));
        distance = ws_vec2_length(arc) - corner;
        corner_slope = CORNER_M * (normal.x + normal.y - 1);
    } else {
        normal = beyond.x > beyond.y ? (ws_vec2){1, 0} : (ws_vec2){0, 1};
        distance = WS_MAX(beyond.x, beyond.y);
    }
    ws_vec2 to_sensor = ws_vec2_sub(sensor, p);
    bool faces_away = normal.x * side.x * to_sensor.x + normal.y * side.y * to_sensor.y <
                      -0.1 * ws_vec2_length(to_sensor);
    if (distance < 0 && faces_away) {
        for (int i = 0; i < UNKNOWNS; i++)
            slope[i] = 0;
        return -corner - CORNER_M;
    }
    ws_vec2 by_point = {normal.x * side.x, normal.y * side.y};
    by_point.y += out < 1 ? normal.x * 2 * bow * p.y / ws_square(half_width) : 0;
    slope[ALONG] = -by_point.x, slope[ACROSS] = -by_point.y;
    slope[TURN] = ws_vec2_cross(by_point, p);
    slope[LENGTH] = -normal.x / 2, slope[WIDTH] = -normal.y / 2;
    slope[ROUNDNESS] = normal.x * BOW_M * out + corner_slope;
    return distance;
}

static double askew_rad(ws_vec2 street, ws_vec2 heading)
{
    ws_vec2 relative = ws_along_heading(street, heading);
    return remainder(atan2(relative.y, relative.x), M_PI_2);
}

/* Adds the belief that an unknown, now `error` from what is expected, stays within `sigma`. */
static double add_prior(ws_least_squares *system, int unknown, double error, double sigma)
{
    if (system) {
        system->normal[unknown][unknown] += 1 / (sigma * sigma);
        system->right[unknown] -= error / (sigma * sigma);
    }
    return ws_square(error / sigma);
}

/* Sets the model's cost, and any `system` to a Gauss-Newton step. A point off the outline may be a
 * window or a mirror, so its pull fades (Cauchy); but one further out than a mirror is taken in. */
static void measure(const evidence *seen, car *model, ws_least_squares *system)
{
    const ws_upright_box *box = &model->box;
    ws_vec2 sensor = ws_upright_box_local(box, (ws_vec2){0, 0});
    if (system)
        *system = (ws_least_squares){.unknowns = UNKNOWNS};
    double cost = 0, spread_product = 1;
    for (int i = 0; i < seen->count; i++) {
        double slope[UNKNOWNS], distance = outline_distance(model, sensor, seen->points[i], slope);
        double spread = 1 + ws_square(distance / NOISE_M);
        spread_product *= spread;
        if (system)
            ws_least_squares_add(system, slope, -distance, 1 / (spread * NOISE_M * NOISE_M));
        if (distance > MIRROR_M) {
            cost += ws_square((distance - MIRROR_M) / NOISE_M);
            if (system)
                ws_least_squares_add(system, slope, MIRROR_M - distance, 1 / (NOISE_M * NOISE_M));
        }
    }
    cost += log(spread_product);
    cost += add_prior(system, LENGTH, box->length_m - seen->config->car_length_m, LENGTH_SIGMA_M);
    cost += add_prior(system, WIDTH, box->width_m - seen->config->car_width_m, WIDTH_SIGMA_M);
    cost += add_prior(system, ROUNDNESS, model->roundness - 1, ROUNDNESS_SIGMA);
    double askew = askew_rad(seen->around.street, box->heading);
    double spread = 1 + ws_square(askew / ASKEW_RAD);
    add_prior(system, TURN, askew, ASKEW_RAD * sqrt(spread / ASKEW_WEIGHT));
    model->cost = cost + ASKEW_WEIGHT * log(spread);
}

static void refine(const evidence *seen, car *model)
{
    ws_least_squares system;
    measure(seen, model, &system);
    for (int i = 0; i < STEPS; i++) {
        double step[UNKNOWNS];
        add_prior(&system, ALONG, 0, STEP_M);
        add_prior(&system, ACROSS, 0, STEP_M);
        add_prior(&system, TURN, 0, STEP_RAD);
        if (!ws_least_squares_solve(&system, step))
            return;
        ws_upright_box *box = &model->box;
        ws_vec2 shift = ws_from_heading(box->heading, (ws_vec2){step[ALONG], step[ACROSS]});
        box->centre = ws_vec2_add(box->centre, shift);
        box->heading = ws_from_heading(box->heading, (ws_vec2){cos(step[TURN]), sin(step[TURN])});
        box->length_m = fmax(box->length_m + step[LENGTH], MIN_SEEN_M);
        box->width_m = fmax(box->width_m + step[WIDTH], MIN_SEEN_M);
        model->roundness = WS_CLAMP(model->roundness + step[ROUNDNESS], 0, MAX_ROUNDNESS);
        measure(seen, model, &system);
        if (ws_vec2_length(shift) + fabs(step[TURN]) * box->length_m < SETTLED_M)
            return;
    }
}

/* The cost of the rays that went right through where the car would stand. */
static double passage_cost(const evidence *seen, const ws_upright_box *box)
{
    enum { PROBES = 12 };
    ws_upright_box core = *box;
    core.length_m -= 2 * RIM_M, core.width_m -= 2 * RIM_M;
    ws_vec2 corners[4];
    ws_upright_box_footprint(&core, corners);
    int middle = ws_sight_ray((float)box->centre.x, (float)box->centre.y), first = 0, last = 0;
    for (int i = 0; i < 4; i++) {
        int ray = ws_sight_ray((float)corners[i].x, (float)corners[i].y);
        int offset = (ray - middle + 3 * WS_SIGHT_RAYS / 2) % WS_SIGHT_RAYS - WS_SIGHT_RAYS / 2;
        first = WS_MIN(first, offset), last = WS_MAX(last, offset);
    }
    int passed = 0;
    for (int i = 0; i < PROBES; i++) {
        int ray = (middle + first + (last - first + 1) * (2 * i + 1) / (2 * PROBES)) &
                  (WS_SIGHT_RAYS - 1);
        double enter_m, leave_m;
        if (ws_upright_box_crossing(&core, (ws_vec2){0, 0}, ws_sight_direction(ray), &enter_m,
                                    &leave_m))
            passed += seen->around.sight->free_m[ray] > WS_MIN(leave_m + RIM_M, enter_m + BONNET_M);
    }
    double span_m = (last - first + 1) * 2 * M_PI / WS_SIGHT_RAYS * ws_vec2_length(box->centre);
    return PASSED_RAY_COST * passed / PROBES * fmin(span_m / seen->config->cell_m, 2 * seen->count);
}

/* A car's hidden part is more likely behind what is seen of it than in front or beside. */
static double placement_cost(const evidence *seen, const ws_upright_box *box)
{
    ws_vec2 sensor = ws_upright_box_local(box, (ws_vec2){0, 0});
    double nearest_m = hypot(fmax(fabs(sensor.x) - box->length_m / 2, 0),
                             fmax(fabs(sensor.y) - box->width_m / 2, 0));
    ws_vec2 sight = ws_vec2_scale(sensor, 1 / ws_vec2_length(sensor));
    double breadth_m = fabs(sight.y) * box->length_m + fabs(sight.x) * box->width_m;
    double hidden_m =
        fmax(seen->nearest_m - nearest_m - RIM_M, 0) + fmax(breadth_m - seen->breadth_m - RIM_M, 0);
    return passage_cost(seen, box) + HIDDEN_COST_PER_M * hidden_m;
}

/* A car of the usual size along `heading`, in the best of the four corners of the points' bounds.
 */
static car first_guess(const evidence *seen, ws_cluster cluster, ws_vec2 heading)
{
    ws_box2d bounds = ws_cluster_bounds(cluster, heading);
    double length = fmax(bounds.x2 - bounds.x1, seen->config->car_length_m);
    double width = fmax(bounds.y2 - bounds.y1, seen->config->car_width_m);
    car best = {.cost = INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        double x = corner & 1 ? bounds.x2 - length : bounds.x1;
        double y = corner & 2 ? bounds.y2 - width : bounds.y1;
        car guess = {.box = {.heading = heading}, .roundness = 1};
        ws_upright_box_set_bounds(&guess.box, (ws_box2d){x, y, x + length, y + width});
        measure(seen, &guess, NULL);
        guess.cost += placement_cost(seen, &guess.box);
        if (corner == 0 || guess.cost < best.cost)
            best = guess;
    }
    return best;
}

bool ws_fit_car_outline(const ws_lidar_config *config, ws_cluster cluster,
                        const ws_visible_boundary *boundary, ws_surroundings around,
                        ws_upright_box *box)
{
    evidence seen = {config, around, INFINITY, .count = WS_MIN(boundary->count, MAX_FITTED_POINTS)};
    for (int i = 0; i < seen.count; i++) {
        seen.points[i] = boundary->points[i * (boundary->count - 1) / WS_MAX(seen.count - 1, 1)];
        seen.nearest_m = fmin(seen.nearest_m, ws_vec2_length(seen.points[i]));
    }

    seen.breadth_m = fabs(ws_vec2_cross(seen.points[0], seen.points[seen.count - 1])) /
                     ws_vec2_length(box->centre);

    ws_vec2 own = box->heading, street = around.street;
    const ws_vec2 headings[] = {own, {-own.y, own.x}, street, {-street.y, street.x}};
    car best = {.cost = INFINITY};
    for (int i = 0; i < (fabs(askew_rad(street, own)) < ASKEW_RAD ? 2 : 4); i++) {
        car model = first_guess(&seen, cluster, headings[i]);
        if (model.box.width_m > MAX_WIDTH_M)
            continue;
        refine(&seen, &model);
        model.cost += placement_cost(&seen, &model.box);
        if (model.cost < best.cost)
            best = model;
    }
    if (!(best.cost <= MAX_COST_PER_POINT * seen.count))
        return false;
    best.box.bottom_m = box->bottom_m, best.box.top_m = box->top_m;
    *box = best.box;
    return true;
}
