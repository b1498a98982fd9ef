/* Obstacles from U- and V-disparity (Oniga 4).
 *
 * The road's profile is followed up the V-disparity. A pixel is an obstacle's if its U-disparity
 * cell holds as many pixels as the least obstacle would at that range; if it continues one up or
 * down its column; or if it stands well above the profile.
 *
 * Beyond the thesis, those pixels are grouped by bearing and range into obstacles with boxes, and
 * the nearest in each direction bounds the free space. */
#ifndef WS_DETECT_OBSTACLES_H
#define WS_DETECT_OBSTACLES_H

#include "base/config.h"
#include "geometry/upright_box.h"
#include "ground/view.h"

typedef struct {
    double min_height_m, max_height_m, max_range_m;
    double foot_m, max_bank_m;
    int min_height_px, trim_px;
    double noise_px, depth_tolerance_m;
    double gap_m, min_area_m2, max_width_m;
    int seed;
} ws_obstacle_config;

extern const ws_config_field ws_obstacle_config_fields[];

typedef struct {
    ws_box2d pixels;    /* in the rectified view */
    ws_upright_box box; /* around what is seen of it, in the vehicle frame */
    bool oriented;
    double score;
} ws_obstacle;

typedef struct {
    ws_image mask;                   /* 255 for an obstacle's pixel, else 0 */
    WS_ARRAY(ws_obstacle) obstacles; /* the nearest first */
    /* The same outline in the rectified view and in the vehicle frame; empty without a road. */
    ws_polyline free_pixels;
    ws_polyline3 free_ground;
} ws_obstacle_result;

typedef struct ws_obstacle_detector ws_obstacle_detector;

ws_status ws_obstacle_detector_create(const ws_obstacle_config *config,
                                      ws_obstacle_detector **detector);
void ws_obstacle_detector_destroy(ws_obstacle_detector *detector);

/* A view whose camera is at no height has no road: only upright surfaces are then found. The
 * detector owns the result. */
ws_status ws_obstacles_detect(ws_obstacle_detector *detector, const ws_stereo_view *view,
                              const ws_obstacle_result **result);

#endif
