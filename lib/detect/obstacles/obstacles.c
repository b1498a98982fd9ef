#include "detect/obstacles/obstacles.h"

#include <limits.h>

#include "base/numeric.h"
#include "detect/obstacles/grouping.h"
#include "detect/obstacles/marking.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_obstacle_config, __VA_ARGS__)
const ws_config_field ws_obstacle_config_fields[] = {
    FIELD(min_height_m, 0.3, 0.02, 3, "height of the least obstacle"),
    FIELD(min_height_px, 8, 1, 1000, "and its least height in the image, however far"),
    FIELD(max_height_m, 4, 0.2, 50, "higher points over the road are passed over"),
    FIELD(max_range_m, 50, 0.5, 500, "and so are further ones"),
    FIELD(foot_m, 0.1, 0, 1,
          "the lowest part of an obstacle, mostly shadow, that is left to the road"),
    FIELD(max_bank_m, 0.6, 0, 5,
          "a level surface up to this high over the profile is still ground"),
    FIELD(trim_px, 5, 0, 64, "taken off left edges, which matching spreads over the hidden road"),
    FIELD(noise_px, 0.5, 0.1, 5, "the matching error"),
    FIELD(depth_tolerance_m, 0.3, 0, 5,
          "change of depth over which an obstacle goes on in a column"),
    FIELD(gap_m, 0.5, 0.05, 10, "things this far behind each other are two obstacles"),
    FIELD(min_area_m2, 0.04, 0, 10, "least face that gets a box"),
    FIELD(max_width_m, 3, 0.2, 100, "a footprint wider than this both ways is cut up"),
    FIELD(seed, 1, 0, INT_MAX, "of the random samples"),
    {0},
};

static const double OUTLINE_TOLERANCE_PX = 1;

struct ws_obstacle_detector {
    ws_obstacle_config config;
    ws_road_rows road;
    ws_obstacle_marker marker;
    ws_obstacle_grouper grouper;
    ws_obstacle_result result;
};

ws_status ws_obstacle_detector_create(const ws_obstacle_config *config,
                                      ws_obstacle_detector **detector)
{
    WS_TRY(ws_config_check(ws_obstacle_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    return WS_OK;
}

void ws_obstacle_detector_destroy(ws_obstacle_detector *detector)
{
    if (!detector)
        return;
    WS_RELEASE(&detector->road.of_row);
    ws_obstacle_marker_release(&detector->marker);
    ws_obstacle_grouper_release(&detector->grouper);
    ws_image_release(&detector->result.mask);
    WS_RELEASE(&detector->result.obstacles);
    WS_RELEASE(&detector->result.free_pixels);
    WS_RELEASE(&detector->result.free_ground);
    free(detector);
}

/* The foot of a strip's nearest obstacle, but no further than its road was seen. */
static double free_until_row(const ws_obstacle_detector *detector, const ws_stereo_view *view,
                             int x)
{
    double least = view->camera.fx * view->camera.baseline_m / detector->config.max_range_m;
    double nearest = fmax(detector->grouper.nearest_disparity.items[x / WS_STRIP_PX], least);
    double row = fmax(ws_road_rows_row(&detector->road, x, nearest),
                      detector->marker.furthest_road_row.items[x]);
    return fmin(row, view->disparity->height - 1);
}

/* A gap of a single strip is a flaw of the matching, and nothing could pass through it. */
static double border_row(const ws_obstacle_detector *detector, const ws_stereo_view *view, int x)
{
    double before = free_until_row(detector, view, WS_MAX(x - WS_STRIP_PX, 0));
    double after =
        free_until_row(detector, view, WS_MIN(x + WS_STRIP_PX, view->disparity->width - 1));
    return fmax(free_until_row(detector, view, x), fmin(before, after));
}

static ws_status outline_free_space(ws_obstacle_detector *detector, const ws_stereo_view *view)
{
    ws_polyline *outline = &detector->result.free_pixels;
    int width = view->disparity->width, bottom = view->disparity->height - 1;
    int first = -1, last = -1;
    for (int x = 0; x < width; x += WS_STRIP_PX)
        if (free_until_row(detector, view, x) < bottom)
            first = first < 0 ? x : first, last = x;
    if (first == last)
        return WS_OK;
    WS_TRY(WS_PUSH(outline, (ws_vec2){first, bottom}));
    for (int x = first; x <= last; x += WS_STRIP_PX)
        WS_TRY(WS_PUSH(outline, (ws_vec2){x, border_row(detector, view, x)}));
    WS_TRY(WS_PUSH(outline, (ws_vec2){last, bottom}));
    ws_polyline_simplify(outline, OUTLINE_TOLERANCE_PX);
    for (size_t i = 0; i < outline->count; i++) {
        double disparity = ws_road_rows_disparity(&detector->road, outline->items[i]);
        WS_TRY(WS_PUSH(&detector->result.free_ground,
                       ws_view_point_at(view, outline->items[i], disparity)));
    }
    return WS_OK;
}

ws_status ws_obstacles_detect(ws_obstacle_detector *detector, const ws_stereo_view *view,
                              const ws_obstacle_result **result)
{
    const ws_obstacle_config *config = &detector->config;
    ws_obstacle_result *found = &detector->result;
    *result = found;
    found->free_pixels.count = found->free_ground.count = 0;
    WS_TRY(ws_road_rows_follow(&detector->road, view));
    WS_TRY(ws_mark_obstacles(&detector->marker, config, view, &detector->road, &found->mask));
    WS_TRY(ws_group_obstacles(&detector->grouper, config, view, &detector->road, found));
    return detector->road.known ? outline_free_space(detector, view) : WS_OK;
}
