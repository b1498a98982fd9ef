/* Blends the last frame's grid into this one (Oniga 5.1.1 and 5.2.2). Ego motion places it, and
 * the heights themselves correct its pitch, roll and heave. */
#include "geometry/fit.h"
#include "geometry/ransac.h"
#include "ground/surface/rays.h"
#include "ground/surface/steps.h"

enum { SAMPLED_EVERY = 13, TRIALS = 60, LEAST_SAMPLES = 12, REFINEMENTS = 3 };
/* An obstacle seen in one place this often stands still, and is remembered out of view. */
enum { STANDING_AGE = 4 };

/* Samples are (x, y, change of height), and a plane is the change at 0 and its two slopes. */
typedef struct {
    const ws_polyline3 *changes;
    const float *tolerances_m; /* for each */
} alignment;

static double miss(const double *plane, ws_vec3 change)
{
    return change.z - plane[0] - plane[1] * change.x - plane[2] * change.y;
}

static void add_change(ws_least_squares *system, ws_vec3 change, double weight)
{
    ws_least_squares_add(system, (const double[]){1, change.x, change.y}, change.z, weight);
}

static bool plane_through(void *context, const size_t *sample, void *plane)
{
    const alignment *problem = context;
    ws_least_squares system = {.unknowns = 3};
    for (int i = 0; i < 3; i++)
        add_change(&system, problem->changes->items[sample[i]], 1);
    return ws_least_squares_solve(&system, plane);
}

static double support_of(void *context, const void *plane)
{
    const alignment *problem = context;
    double support = 0;
    for (size_t i = 0; i < problem->changes->count; i++)
        support += fabs(miss(plane, problem->changes->items[i])) < problem->tolerances_m[i];
    return support;
}

/* False if too little of the ground agrees for the motion to be right. */
static bool align(alignment *problem, double plane[3])
{
    const double LEAST_SUPPORT = 0.3, TUKEY_TOLERANCES = 2, MOTION_ERROR_RAD = 0.003;
    const ws_polyline3 *changes = problem->changes;
    const ws_ransac search = {.item_count = changes->count,
                              .sample_size = 3,
                              .model_size = sizeof(double[3]),
                              .max_trials = TRIALS,
                              .confidence = 0.999,
                              .fit = plane_through,
                              .support = support_of,
                              .context = problem};
    if (changes->count < LEAST_SAMPLES ||
        ws_ransac_run(&search, plane) < LEAST_SUPPORT * (double)changes->count)
        return false;
    for (int round = 0; round < REFINEMENTS; round++) {
        ws_least_squares system = {.unknowns = 3};
        for (size_t i = 0; i < changes->count; i++) {
            double tolerance_m = problem->tolerances_m[i];
            add_change(
                &system, changes->items[i],
                ws_tukey_weight(miss(plane, changes->items[i]), TUKEY_TOLERANCES * tolerance_m) /
                    ws_square(tolerance_m));
        }
        /* Ego motion has its say too, which counts where only a strip of road is in view. */
        ws_least_squares_add(&system, (const double[]){0, 1, 0}, 0,
                             1 / ws_square(MOTION_ERROR_RAD));
        ws_least_squares_add(&system, (const double[]){0, 0, 1}, 0,
                             1 / ws_square(MOTION_ERROR_RAD));
        if (!ws_least_squares_solve(&system, plane))
            return false;
    }
    return true;
}

/* The earlier cell at a place, if there is one, with its height in this frame. */
static inline bool look_back(const ws_cell_map *earlier, const ws_pose *before_from_now,
                             ws_vec2 place, ws_surface_cell *cell)
{
    ws_vec3 before = ws_pose_apply(before_from_now, (ws_vec3){place.x, place.y, 0});
    const ws_surface_cell *found = ws_cell_near(earlier, before.x, before.y);
    if (!found || found->kind == WS_CELL_UNKNOWN)
        return false;
    *cell = *found;
    cell->height_m -= (float)before.z;
    return true;
}

static ws_status sample_changes(ws_surface_builder *builder, const ws_pose *before_from_now,
                                double unevenness_m)
{
    const double SIGMAS = 2;
    const ws_cell_map *map = &builder->surface.map;
    builder->changes.count = builder->floats.count = 0;
    for (int i = 0; i < (int)map->cells.count; i += SAMPLED_EVERY) {
        const ws_surface_cell *now = &map->cells.items[i];
        const int row = i / map->layout.columns;
        ws_vec2 place = ws_grid_place(&map->layout, row, i % map->layout.columns);
        ws_surface_cell before;
        if (!ws_cell_is_ground(now) ||
            !look_back(&builder->earlier, before_from_now, place, &before) ||
            before.kind != WS_CELL_ROAD || !ws_cell_is_ground(&before))
            continue;
        double noise_m = sqrtf(1 / now->weight + 1 / before.weight);
        WS_TRY(WS_PUSH(&builder->floats, (float)(unevenness_m / 2 + SIGMAS * noise_m)));
        WS_TRY(WS_PUSH(&builder->changes,
                       (ws_vec3){place.x, place.y, now->height_m - before.height_m}));
    }
    return WS_OK;
}

/* What is seen now overrules a memory of another kind, so moving things leave no trail. */
static void blend(ws_surface_cell *now, const ws_surface_cell *before, float step_m)
{
    const float SIGMAS = 4;
    if (ws_cell_is_ground(now) != ws_cell_is_ground(before))
        return;
    if (ws_cell_is_ground(now)) {
        float total = now->weight + before->weight, change = before->height_m - now->height_m;
        if (fabsf(change) > step_m &&
            change * change * now->weight * before->weight > SIGMAS * SIGMAS * total)
            return;
        now->height_m += change * before->weight / total;
        now->weight = total;
    }
    now->age = (uint8_t)WS_MIN(before->age + 1, UINT8_MAX);
}

static bool is_worth_keeping(const ws_stereo_view *view, const ws_surface_cell *before,
                             ws_vec2 place)
{
    /* A height that is known to no better than a metre. */
    const float LEAST_WEIGHT = 1;
    if (before->kind != WS_CELL_OBSTACLE)
        return before->weight > LEAST_WEIGHT;
    return before->age >= STANDING_AGE &&
           !ws_view_shows(view, (ws_vec3){place.x, place.y, before->height_m});
}

static void fuse_row(ws_surface_builder *builder, const ws_stereo_view *view,
                     const ws_pose *before_from_now, const double plane[3], int row)
{
    const ws_grid_layout layout = builder->surface.map.layout;
    const ws_cell_map earlier = builder->earlier;
    const ws_pose motion = *before_from_now;
    const float memory = (float)builder->config.memory;
    const float step_m = (float)(2 * builder->config.road_heights * builder->surface.camera.z);
    ws_surface_cell *now = ws_cell_at(&builder->surface.map, row, 0), before;
    for (int column = 0; column < layout.columns; column++, now++) {
        ws_vec2 place = ws_grid_place(&layout, row, column);
        if (!look_back(&earlier, &motion, place, &before))
            continue;
        before.height_m -= (float)miss(plane, (ws_vec3){place.x, place.y, 0});
        before.weight *= memory;
        if (now->seen) {
            blend(now, &before, step_m);
        } else if (is_worth_keeping(view, &before, place)) {
            now->height_m = before.height_m;
            now->weight = before.weight;
            now->kind = before.kind;
            now->age = before.age;
        }
    }
}

ws_status ws_surface_fuse(ws_surface_builder *builder, const ws_stereo_view *view,
                          const ws_pose *before_from_now)
{
    ws_cell_map *map = &builder->surface.map;
    const double unevenness_m = builder->config.road_heights * builder->surface.camera.z;
    WS_TRY(sample_changes(builder, before_from_now, unevenness_m));
    double plane[3];
    if (!align(&(alignment){&builder->changes, builder->floats.items}, plane))
        return WS_OK;
    for (int row = 0; row < map->layout.rows; row++)
        fuse_row(builder, view, before_from_now, plane, row);
    return WS_OK;
}
