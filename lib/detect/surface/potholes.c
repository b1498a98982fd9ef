#include "detect/surface/potholes.h"

#include "base/numeric.h"
#include "detect/surface/survey.h"
#include "detect/surface/tracker.h"
#include "ground/surface/rays.h"
#include "image/bounds.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_pothole_config, __VA_ARGS__)
const ws_config_field ws_pothole_config_fields[] = {
    FIELD(min_depth_m, 0.02, 0.002, 0.5, "the depth at which confidence is a half"),
    FIELD(min_width_m, 0.04, 0.005, 2, "narrower holes are not looked for"),
    FIELD(max_width_m, 1.5, 0.05, 5, "nor are wider ones"),
    FIELD(min_significance, 4.2, 1, 50,
          "the depth, in deviations of the road's noise, at which confidence is a half"),
    FIELD(min_score, 0.5, 0, 1, "least confidence of a hole that is reported"),
    FIELD(max_missed_frames, 3, 0, 100, "frames for which a hole is kept without being seen"),
    {0},
};

/* A dip with this share of the least significance is followed, though not yet reported. */
static const double SUSPECTED_SHARE = 0.8;

struct ws_pothole_detector {
    ws_pothole_config config;
    ws_dip_finder finder;
    ws_survey survey;
    ws_feature_tracker tracker;
};

ws_status ws_pothole_detector_create(const ws_pothole_config *config,
                                     ws_pothole_detector **detector)
{
    WS_TRY(ws_config_check(ws_pothole_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    return WS_OK;
}

void ws_pothole_detector_destroy(ws_pothole_detector *detector)
{
    if (!detector)
        return;
    ws_dip_finder_release(&detector->finder);
    ws_survey_release(&detector->survey);
    ws_feature_tracker_release(&detector->tracker);
    free(detector);
}

/* False for a dip that the camera could not have seen in a real hole: one of too few rows, or
 * deeper than a ray can reach past the near rim. */
static bool is_visible(const ws_stereo_view *view, const ws_dip *dip)
{
    const double LEAST_ROWS = 2.7, LONGEST_REACHES = 0.65;
    ws_vec3 sight = ws_vec3_sub(dip->centre, view->vehicle_from_camera.translation);
    double rows = dip->width_m * view->camera.fy * -sight.z / ws_vec3_dot(sight, sight);
    return ws_view_shows(view, dip->centre) && rows >= LEAST_ROWS &&
           !(dip->depth_m * hypot(sight.x, sight.y) > LONGEST_REACHES * dip->reach_m * -sight.z);
}

/* How many times the least significance a dip needs. Each thing that false ones tend to have adds
 * to it, and none rules out a hole that is plain to see. */
static double doubt(const ws_surface *surface, const ws_dip *dip)
{
    const ws_surface_cell *cell = ws_cell_near(&surface->map, dip->centre.x, dip->centre.y);
    const struct {
        double value, harmless, worst, cost;
    } SIGNS[] = {
        {dip->noise, 1, 1.6, 0.3}, /* errors that the images do not explain have long tails */
        {cell ? cell->age : 0, 4, 1, 0.2}, /* and so have those of few frames */
        {dip->roughness, 0.15, 0.45, 1.2}, {dip->evenness, 0.8, 0.4, 1},
        {dip->tilt, 0.02, 0.08, 1.5},      {dip->ring_share, 1, 0.7, 2.5},
        {dip->road_share, 0.95, 0.6, 0.5},
    };
    double total = 1;
    for (size_t i = 0; i < WS_COUNT_OF(SIGNS); i++)
        total += SIGNS[i].cost * ws_ramp(SIGNS[i].value, SIGNS[i].harmless, SIGNS[i].worst);
    return total;
}

static bool is_inside_another(const ws_features *holes, ws_vec3 point)
{
    for (size_t i = 0; i < holes->count; i++) {
        ws_box2d box = ws_feature_bounds(&holes->items[i]);
        if (ws_bounds_contain(box, (ws_vec2){point.x, point.y}))
            return true;
    }
    return false;
}

/* A patch without disparity is a hole if it is dark, as a hole too deep for light is, or if what
 * little was matched of it is deep. Glare is neither. */
static double gap_confidence(const ws_survey *survey, double depth_confidence)
{
    const double AT_MOST = 0.8;
    return AT_MOST * fmax(ws_ramp(survey->brightness, 1.1, 0.8), depth_confidence);
}

static ws_status judge_dip(ws_pothole_detector *detector, const ws_surface *surface,
                           const ws_stereo_view *view, const ws_dip *dip)
{
    const ws_pothole_config *config = &detector->config;
    const bool is_gap = isnan(dip->depth_m);
    double clarity = dip->significance / doubt(surface, dip) / config->min_significance;
    if ((!is_gap && clarity < SUSPECTED_SHARE) || !is_visible(view, dip) ||
        is_inside_another(&detector->tracker.found, dip->centre))
        return WS_OK;
    ws_features *found = &detector->tracker.found;
    ws_status status = ws_survey_dip(&detector->survey, &surface->map, view, dip, found);
    if (status != WS_OK)
        return status == WS_END ? WS_OK : status;
    ws_feature *hole = &found->items[found->count - 1];
    /* Paint misleads stereo, and no hole is brighter than the road. */
    clarity /= 1 + ws_ramp(detector->survey.brightness, 1.05, 1.3);
    double deep = ws_ramp(hole->relief_m / config->min_depth_m, 0.75, 1.25);
    hole->score =
        is_gap ? gap_confidence(&detector->survey, deep) : deep * ws_ramp(clarity, 0.5, 1.5);
    return WS_OK;
}

/* The nearer look counts for more. A track's score has faded since it was last seen. */
static void inherit(ws_feature *now, const ws_feature *before)
{
    const double KEPT = 0.3;
    now->score = fmax(now->score, before->score);
    if (isnan(before->relief_m) || isnan(now->relief_m))
        return;
    double relief_m = now->relief_m + KEPT * (before->relief_m - now->relief_m);
    now->volume_m3 *= relief_m / now->relief_m;
    now->relief_m = relief_m;
}

ws_status ws_potholes_detect(ws_pothole_detector *detector, const ws_surface *surface,
                             const ws_stereo_view *view, bool follows,
                             const ws_pose *before_from_now, const ws_features **holes)
{
    /* A box's mean is this much of a small hole's depth, at the least. */
    const double MEAN_PER_DEPTH = 0.3;
    const ws_pothole_config *config = &detector->config;
    ws_feature_tracker_predict(&detector->tracker, follows, before_from_now);
    ws_dip_limits limits = {config->min_width_m, config->max_width_m,
                            MEAN_PER_DEPTH * config->min_depth_m,
                            SUSPECTED_SHARE * config->min_significance};
    WS_TRY(ws_dips_find(&detector->finder, surface, limits));
    for (size_t i = 0; i < detector->finder.dips.count; i++)
        WS_TRY(judge_dip(detector, surface, view, &detector->finder.dips.items[i]));
    *holes = &detector->tracker.tracks;
    return ws_feature_tracker_update(&detector->tracker, surface->map.layout.cell_m,
                                     config->max_missed_frames, inherit);
}
