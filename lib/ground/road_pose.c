#include "ground/road_pose.h"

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

enum { COLUMNS = 64, ROWS = 32, TRIALS = 400, JUDGED_EVERY = 5, REFINEMENTS = 4 };

/* A pixel's ray (x, y, 1) and its disparity. A plane n . p = h is d = (f b / h) n . ray. */
typedef struct {
    float x, y, disparity;
} sample;

typedef struct {
    const ws_road_pose_config *config;
    double focal_baseline;
    sample samples[COLUMNS * ROWS];
    size_t count;
} road_search;

static double plane_disparity(const ws_vec3 *plane, const sample *s)
{
    return plane->x * s->x + plane->y * s->y + plane->z;
}

static void take_samples(road_search *search, const ws_stereo_camera *camera, const ws_image *map)
{
    for (int row = 0; row < ROWS; row++) {
        int y = map->height * (2 * ROWS + 2 * row + 1) / (4 * ROWS);
        for (int column = 0; column < COLUMNS; column++) {
            int x = map->width * (4 * column + 1 + row % 2 * 2) / (4 * COLUMNS);
            double disparity = ws_row_f32(map, y)[x] + camera->doffs_px;
            if (disparity > 0)
                search->samples[search->count++] = (sample){
                    (x - camera->cx) / camera->fx, (y - camera->cy) / camera->fy, disparity};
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

/* A sample's error against the plane, in units of what is tolerated, and its say in the fit.
 * `at_one_height` is the disparity one camera height away. */
static double judge(const ws_road_pose_config *config, const ws_vec3 *plane, double at_one_height,
                    const sample *s, double *weight)
{
    double depth_heights = at_one_height / s->disparity;
    double aside = s->x * depth_heights / config->half_width_heights;
    *weight = depth_heights < config->reach_heights ? 1 / (1 + ws_square(aside * aside)) : 0;
    return (s->disparity - plane_disparity(plane, s)) /
           (config->noise_px + config->tolerance_heights * s->disparity);
}

static bool plane_through(void *context, const size_t *drawn, void *model)
{
    const road_search *search = context;
    ws_least_squares system = {.unknowns = 3};
    for (int i = 0; i < 3; i++) {
        const sample *s = &search->samples[drawn[i]];
        ws_least_squares_add(&system, (const double[]){s->x, s->y, 1}, s->disparity, 1);
    }
    double solution[3];
    if (!ws_least_squares_solve(&system, solution))
        return false;
    *(ws_vec3 *)model = (ws_vec3){solution[0], solution[1], solution[2]};
    return could_be_road(search, model);
}

/* Things stand on a road and nothing lies under it, which tells it from a pavement or a bonnet. */
static double support_of(void *context, const void *model)
{
    const double WELL_BELOW = -2, PENALTY = 0.5;
    const road_search *search = context;
    double support = 0, at_one_height = ws_vec3_length(*(const ws_vec3 *)model), weight;
    for (size_t i = 0; i < search->count; i += JUDGED_EVERY) {
        double error = judge(search->config, model, at_one_height, &search->samples[i], &weight);
        support += weight * (error < WELL_BELOW ? -PENALTY : WS_MAX(1 - error * error, 0.0));
    }
    return support * JUDGED_EVERY;
}

static bool refine(const road_search *search, ws_vec3 *plane)
{
    const double LIMIT = 2;
    ws_least_squares system = {.unknowns = 3};
    double at_one_height = ws_vec3_length(*plane), weight, solution[3];
    for (const sample *s = search->samples; s < search->samples + search->count; s++) {
        double error = judge(search->config, plane, at_one_height, s, &weight);
        /* Near ground has more pixels than far ground, and should not have more say. */
        weight *= ws_tukey_weight(error, LIMIT) / ws_square(s->disparity);
        ws_least_squares_add(&system, (const double[]){s->x, s->y, 1}, s->disparity, weight);
    }
    if (!ws_least_squares_solve(&system, solution))
        return false;
    *plane = (ws_vec3){solution[0], solution[1], solution[2]};
    return true;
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
    if (ws_ransac_run(&problem, &plane) <= config->min_support * COLUMNS * ROWS)
        return false;
    for (int i = 0; i < REFINEMENTS; i++)
        if (!refine(&search, &plane))
            return false;
    *mount = mount_of(&search, &plane);
    return true;
}
