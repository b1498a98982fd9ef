#include "ground/odometry.h"

#include "base/numeric.h"
#include "geometry/fit.h"
#include "geometry/ransac.h"
#include "image/tracking.h"

enum { CORNER_CELLS = 260, MIN_INLIERS = 12, TRIALS = 200, LONGEST_GAP = 20 };
static const double INLIER_PX = 1.5, MIN_DISPARITY_PX = 3, LARGEST_BIAS_PX = 2.5;

typedef struct {
    ws_vec2 pixel;
    double disparity;
} landmark;

typedef struct {
    landmark mark;
    ws_vec2 seen; /* in the later image */
} sighting;

struct ws_odometer {
    ws_stereo_camera camera;
    ws_flow_pyramid before, now;
    ws_polyline corners;
    WS_ARRAY(landmark) landmarks;
    WS_ARRAY(sighting) sightings;
    ws_pose guess;
    double bias_px; /* to be added to the disparities */
    bool has_step;
    ws_pose step; /* the last motion, for one frame */
};

ws_status ws_odometer_create(ws_odometer **odometer)
{
    return WS_NEW(*odometer, 1);
}

void ws_odometer_destroy(ws_odometer *odometer)
{
    if (!odometer)
        return;
    ws_flow_pyramid_release(&odometer->before);
    ws_flow_pyramid_release(&odometer->now);
    WS_RELEASE(&odometer->corners);
    WS_RELEASE(&odometer->landmarks);
    WS_RELEASE(&odometer->sightings);
    free(odometer);
}

/* A corner on an outline has two depths, and moves with neither. */
static bool has_one_depth(const ws_image *disparity, int x, int y)
{
    enum { REACH = 3 };
    const float *centre = ws_row_f32(disparity, y) + x;
    ptrdiff_t down = REACH * (ptrdiff_t)disparity->width;
    float bend = fabsf(centre[-REACH] + centre[REACH] - 2 * *centre) +
                 fabsf(centre[-down] + centre[down] - 2 * *centre);
    return bend < 1.5f;
}

static ws_status place_landmarks(ws_odometer *odometer, const ws_stereo_view *view)
{
    int spacing = (int)sqrt((double)ws_image_pixels(view->left) / CORNER_CELLS);
    WS_TRY(ws_flow_pyramid_corners(&odometer->now, spacing, &odometer->corners));
    odometer->landmarks.count = 0;
    for (size_t i = 0; i < odometer->corners.count; i++) {
        ws_vec2 pixel = odometer->corners.items[i];
        float disparity = ws_row_f32(view->disparity, (int)pixel.y)[(int)pixel.x];
        if (disparity + view->camera.doffs_px > MIN_DISPARITY_PX &&
            has_one_depth(view->disparity, (int)pixel.x, (int)pixel.y))
            WS_TRY(WS_PUSH(&odometer->landmarks, (landmark){pixel, disparity}));
    }
    return WS_OK;
}

static ws_vec3 point_of(const ws_odometer *odometer, const landmark *mark)
{
    return ws_stereo_point(&odometer->camera, mark->pixel.x, mark->pixel.y,
                           mark->disparity + odometer->bias_px);
}

static ws_status follow_landmarks(ws_odometer *odometer, int levels)
{
    const double MAX_GROWTH = 2;
    odometer->sightings.count = 0;
    for (size_t i = 0; i < odometer->landmarks.count; i++) {
        const landmark *mark = &odometer->landmarks.items[i];
        ws_vec3 point = point_of(odometer, mark), moved = ws_pose_apply(&odometer->guess, point);
        if (moved.z * MAX_GROWTH < point.z)
            continue;
        ws_vec2 seen = ws_stereo_pixel(&odometer->camera, moved);
        if (ws_flow_pyramid_track(&odometer->before, &odometer->now, mark->pixel, point.z / moved.z,
                                  levels, &seen))
            WS_TRY(WS_PUSH(&odometer->sightings, (sighting){*mark, seen}));
    }
    return WS_OK;
}

static double error_px(const ws_odometer *odometer, const ws_pose *motion, const sighting *s)
{
    ws_vec3 moved = ws_pose_apply(motion, point_of(odometer, &s->mark));
    return moved.z > 0 ? ws_vec2_distance(ws_stereo_pixel(&odometer->camera, moved), s->seen)
                       : INFINITY;
}

/* One sighting's two equations in a small further shift and turn and, if the system has a seventh
 * unknown, a change of the bias. */
static void add_sighting(const ws_odometer *odometer, const ws_pose *motion, const sighting *s,
                         double weight, ws_least_squares *system)
{
    const ws_stereo_camera *camera = &odometer->camera;
    ws_vec3 p = ws_pose_apply(motion, point_of(odometer, &s->mark));
    double near = 1 / p.z, x = p.x * near, y = p.y * near;
    ws_vec3 by_bias = ws_vec3_scale(
        motion->translation, near / (s->mark.disparity + camera->doffs_px + odometer->bias_px));
    ws_least_squares_add(
        system,
        (const double[]){near, 0, -x * near, -x * y, 1 + x * x, -y, by_bias.x - x * by_bias.z},
        (s->seen.x - camera->cx) / camera->fx - x, weight);
    ws_least_squares_add(
        system,
        (const double[]){0, near, -y * near, -1 - y * y, x * y, x, by_bias.y - y * by_bias.z},
        (s->seen.y - camera->cy) / camera->fy - y, weight);
}

static bool take_step(const ws_least_squares *system, ws_pose *motion, double *bias_px)
{
    double change[7] = {0};
    if (!ws_least_squares_solve(system, change))
        return false;
    *bias_px = WS_CLAMP(*bias_px + change[6], -LARGEST_BIAS_PX, LARGEST_BIAS_PX);
    ws_pose further = {ws_rotation_from_vector((ws_vec3){change[3], change[4], change[5]}),
                       {change[0], change[1], change[2]}};
    *motion = ws_pose_compose(further, *motion);
    return true;
}

static bool motion_through(void *context, const size_t *drawn, void *model)
{
    enum { STEPS = 3 };
    const ws_odometer *odometer = context;
    ws_pose *motion = model;
    *motion = odometer->guess;
    for (int step = 0; step < STEPS; step++) {
        ws_least_squares system = {.unknowns = 6};
        for (int i = 0; i < 3; i++)
            add_sighting(odometer, motion, &odometer->sightings.items[drawn[i]], 1, &system);
        if (!take_step(&system, motion, &(double){0}))
            return false;
    }
    return true;
}

static double count_inliers(void *context, const void *model)
{
    const ws_odometer *odometer = context;
    int count = 0;
    for (size_t i = 0; i < odometer->sightings.count; i++)
        count += error_px(odometer, model, &odometer->sightings.items[i]) < INLIER_PX;
    return count;
}

static void refine(ws_odometer *odometer, ws_pose *motion)
{
    enum { STEPS = 6 };
    const double BIAS_STIFFNESS =
        4; /* a change of one pixel costs as much as this many of error, squared */
    double earlier_bias_px = odometer->bias_px;
    for (int step = 0; step < STEPS; step++) {
        ws_least_squares system = {.unknowns = 7};
        ws_least_squares_add(&system, (const double[7]){[6] = 1},
                             earlier_bias_px - odometer->bias_px,
                             BIAS_STIFFNESS / ws_square(odometer->camera.fx));
        for (size_t i = 0; i < odometer->sightings.count; i++) {
            const sighting *s = &odometer->sightings.items[i];
            double weight = ws_tukey_weight(error_px(odometer, motion, s), 2 * INLIER_PX);
            if (weight > 0)
                add_sighting(odometer, motion, s, weight, &system);
        }
        take_step(&system, motion, &odometer->bias_px);
    }
}

/* Replaces the guess with what the images say, and tells how many landmarks agree. */
static ws_status improve_guess(ws_odometer *odometer, int levels, double *inliers)
{
    WS_TRY(follow_landmarks(odometer, levels));
    const ws_ransac problem = {.item_count = odometer->sightings.count,
                               .sample_size = 3,
                               .model_size = sizeof(ws_pose),
                               .max_trials = TRIALS,
                               .confidence = 0.9999,
                               .fit = motion_through,
                               .support = count_inliers,
                               .context = odometer};
    ws_pose motion;
    *inliers = ws_ransac_run(&problem, &motion);
    if (*inliers >= MIN_INLIERS) {
        refine(odometer, &motion);
        odometer->guess = motion;
    }
    return WS_OK;
}

static ws_pose scale_motion(ws_pose motion, double factor)
{
    ws_vec3 turn = ws_vec3_scale(ws_rotation_to_vector(motion.rotation), factor);
    return (ws_pose){ws_rotation_from_vector(turn), ws_vec3_scale(motion.translation, factor)};
}

static ws_status measure(ws_odometer *odometer, long steps, bool *measured)
{
    enum { NEAR_LEVELS = 3 };
    const double GOOD_SHARE = 0.4;
    double inliers = 0;
    odometer->guess = WS_POSE_IDENTITY;
    if (odometer->has_step) {
        odometer->guess = scale_motion(odometer->step, (double)steps);
        WS_TRY(improve_guess(odometer, NEAR_LEVELS, &inliers));
    }
    if (inliers <= GOOD_SHARE * (double)odometer->landmarks.count) {
        WS_TRY(improve_guess(odometer, WS_FLOW_LEVELS, &inliers));
        WS_TRY(improve_guess(odometer, NEAR_LEVELS, &inliers));
    }
    *measured = inliers >= MIN_INLIERS;
    return WS_OK;
}

ws_status ws_odometer_update(ws_odometer *odometer, const ws_stereo_view *view, long steps,
                             ws_pose *now_from_before, bool *measured)
{
    ws_flow_pyramid spare = odometer->before;
    odometer->before = odometer->now;
    odometer->now = spare;
    odometer->camera = view->camera;
    *measured = false;
    if (steps == 0)
        odometer->bias_px = 0;
    WS_TRY(ws_flow_pyramid_build(view->left, &odometer->now));
    if (steps > 0 && steps <= LONGEST_GAP && odometer->before.levels[0].data)
        WS_TRY(measure(odometer, steps, measured));
    odometer->has_step = *measured;
    if (*measured) {
        *now_from_before = odometer->guess;
        odometer->step = scale_motion(odometer->guess, 1.0 / (double)steps);
    }
    return place_landmarks(odometer, view);
}
