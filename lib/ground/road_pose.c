#include "ground/road_pose.h"

#include "base/cpu.h"
#include "base/numeric.h"
#include "geometry/fit.h"
#include "geometry/ransac.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_road_pose_config, __VA_ARGS__)
const ws_config_field ws_road_pose_config_fields[] = {
    FIELD(reach_heights, 14, 1, 100, "how far ahead the road is taken as flat, in camera heights"),
    FIELD(half_width_heights, 1.5, 0.1, 20,
          "how far aside a point's weight has halved, in camera heights"),
    FIELD(tolerance_heights, 0.012, 0.001, 0.2, "the road's unevenness, in camera heights"),
    FIELD(noise_px, 0.3, 0.01, 5, "the matching error on the road"),
    FIELD(max_pitch_deg, 70, 1, 90, "steepest view down; beyond it a plane is taken for a wall"),
    FIELD(max_roll_deg, 20, 1, 90, "greatest roll, and steepest view up"),
    FIELD(min_support, 0.02, 0, 1, "least share of the image's lower half that must be road"),
    {0},
};

enum { COLUMNS = 64, ROWS = 24, SAMPLES = COLUMNS * ROWS, TRIALS = 300, REFINEMENTS = 4 };

/* Pixels' rays (x, y, 1) and disparities. A plane n . p = h is d = (f b / h) n . ray. */
typedef struct {
    const ws_road_pose_config *config;
    double focal_baseline;
    int count;
    float x[SAMPLES], y[SAMPLES], disparity[SAMPLES];
    float inverse_disparity[SAMPLES], inverse_tolerance[SAMPLES];
} road_search;

static void take_samples(road_search *search, const ws_stereo_camera *camera, const ws_image *map)
{
    const ws_road_pose_config *config = search->config;
    for (int row = 0; row < ROWS; row++) {
        int y = map->height * (2 * ROWS + 2 * row + 1) / (4 * ROWS);
        for (int column = 0; column < COLUMNS; column++) {
            int x = map->width * (4 * column + 1 + row % 2 * 2) / (4 * COLUMNS), i = search->count;
            double disparity = ws_row_f32(map, y)[x] + camera->doffs_px;
            if (!(disparity > config->noise_px))
                continue;
            search->x[i] = (x - camera->cx) / camera->fx;
            search->y[i] = (y - camera->cy) / camera->fy;
            search->disparity[i] = disparity;
            search->inverse_disparity[i] = 1 / disparity;
            search->inverse_tolerance[i] =
                1 / (config->noise_px + config->tolerance_heights * disparity);
            search->count++;
        }
    }
}

static ws_placement mount_of(const road_search *search, const ws_vec3 *plane)
{
    ws_vec3 down = ws_vec3_unit(*plane);
    return (ws_placement){.z = search->focal_baseline / ws_vec3_length(*plane),
                          .roll_deg = ws_degrees(atan2(down.x, down.y)),
                          .pitch_deg = ws_degrees(atan2(down.z, hypot(down.x, down.y)))};
}

static bool could_be_road(const road_search *search, const ws_vec3 *plane)
{
    ws_placement mount = mount_of(search, plane);
    const ws_road_pose_config *config = search->config;
    return fabs(mount.roll_deg) <= config->max_roll_deg &&
           mount.pitch_deg >= -config->max_roll_deg && mount.pitch_deg <= config->max_pitch_deg;
}

/* Each sample's error against the plane, in units of what is tolerated, and its say in the fit. */
WS_VECTORISED static void judge(const road_search *search, const ws_vec3 *plane,
                                float *restrict errors, float *restrict weights)
{
    const float a = plane->x, b = plane->y, c = plane->z, at_one_height = ws_vec3_length(*plane);
    const float reach = search->config->reach_heights,
                narrowness = 1 / search->config->half_width_heights;
    for (int i = 0; i < search->count; i++) {
        float depth_heights = at_one_height * search->inverse_disparity[i];
        float aside = search->x[i] * depth_heights * narrowness, squared = aside * aside;
        weights[i] = depth_heights < reach ? 1 / (1 + squared * squared) : 0;
        errors[i] = (search->disparity[i] - (a * search->x[i] + b * search->y[i] + c)) *
                    search->inverse_tolerance[i];
    }
}

static void add_sample(const road_search *search, size_t i, double weight, ws_least_squares *system)
{
    ws_least_squares_add(system, (const double[]){search->x[i], search->y[i], 1},
                         search->disparity[i], weight);
}

static bool solve_plane(const ws_least_squares *system, ws_vec3 *plane)
{
    double solution[3];
    if (!ws_least_squares_solve(system, solution))
        return false;
    *plane = (ws_vec3){solution[0], solution[1], solution[2]};
    return true;
}

static bool plane_through(void *context, const size_t *drawn, void *model)
{
    ws_least_squares system = {.unknowns = 3};
    for (int i = 0; i < 3; i++)
        add_sample(context, drawn[i], 1, &system);
    return solve_plane(&system, model) && could_be_road(context, model);
}

/* Things stand on a road and nothing lies under it, which tells it from a pavement or a bonnet. */
WS_VECTORISED static double support_of(void *context, const void *model)
{
    const float WELL_BELOW = -2, PENALTY = 0.5f, WHOLE = 1024; /* integers add in any order */
    const road_search *search = context;
    float errors[SAMPLES], weights[SAMPLES];
    judge(search, model, errors, weights);
    int support = 0;
    for (int i = 0; i < search->count; i++) {
        float agreement = 1 - errors[i] * errors[i];
        support += (int)(WHOLE * weights[i] *
                         (errors[i] < WELL_BELOW ? -PENALTY : WS_MAX(agreement, 0.0f)));
    }
    return (float)support / WHOLE;
}

static bool refine(const road_search *search, ws_vec3 *plane)
{
    const double LIMIT = 2;
    float errors[SAMPLES], weights[SAMPLES];
    judge(search, plane, errors, weights);
    ws_least_squares system = {.unknowns = 3};
    /* Near ground has more pixels than far ground, and should not have more say. */
    for (int i = 0; i < search->count; i++)
        add_sample(search, i,
                   weights[i] * ws_tukey_weight(errors[i], LIMIT) *
                       ws_square(search->inverse_disparity[i]),
                   &system);
    return solve_plane(&system, plane);
}

bool ws_road_pose_measure(const ws_road_pose_config *config, const ws_stereo_camera *camera,
                          const ws_image *disparity, ws_placement *mount)
{
    road_search search = {.config = config, .focal_baseline = camera->fx * camera->baseline_m};
    take_samples(&search, camera, disparity);
    const ws_ransac problem = {.item_count = search.count,
                               .sample_size = 3,
                               .model_size = sizeof(ws_vec3),
                               .max_trials = TRIALS,
                               .confidence = 0.9999,
                               .fit = plane_through,
                               .support = support_of,
                               .context = &search};
    ws_vec3 plane;
    if (ws_ransac_run(&problem, &plane) <= config->min_support * SAMPLES)
        return false;
    for (int i = 0; i < REFINEMENTS; i++)
        if (!refine(&search, &plane))
            return false;
    *mount = mount_of(&search, &plane);
    return could_be_road(&search, &plane);
}
