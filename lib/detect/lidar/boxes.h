/* Oriented boxes from a lidar scan (Oniga 6).
 *
 * The ground is taken away, and what is left is clustered on a grid. Two perpendicular RANSAC lines
 * through a cluster's visible boundary give its orientation; where they are weak, the box with the
 * least free area is chosen.
 *
 * Beyond the thesis, a cluster of a car's size is fitted with a car's rounded outline. That
 * steadies its yaw, puts its hidden sides where no ray has passed, and gathers the scraps that a
 * grazing view breaks off. */
#ifndef WS_DETECT_LIDAR_BOXES_H
#define WS_DETECT_LIDAR_BOXES_H

#include "base/config.h"
#include "detect/footprint/orientation.h"
#include "geometry/cloud.h"

typedef struct {
    double min_range_m, max_range_m;
    double max_slope_percent, min_height_m, clearance_m;
    double cell_m, gap_m, gap_per_range;
    int min_points;
    double line_tolerance_m, min_line_m, strong_line_m, second_line_m;
    bool fit_cars;
    double car_length_m, car_width_m;
    int seed;
} ws_lidar_config;

extern const ws_config_field ws_lidar_config_fields[];

typedef struct {
    ws_upright_box box; /* at least as long as wide; which end is the front is not known */
    ws_yaw_evidence evidence;
    int points;
    double score;
} ws_lidar_box;

/* The ground near the sensor: z = level + slope . (x, y). */
typedef struct {
    double level_m;
    ws_vec2 slope;
} ws_lidar_plane;

typedef struct {
    WS_ARRAY(ws_lidar_box) boxes; /* the nearest first */
    bool has_ground;
    ws_lidar_plane ground;
} ws_lidar_result;

typedef struct ws_lidar_detector ws_lidar_detector;

ws_status ws_lidar_detector_create(const ws_lidar_config *config, ws_lidar_detector **detector);
void ws_lidar_detector_destroy(ws_lidar_detector *detector);

/* The cloud's z is roughly up, and its frame is that of the result, which the detector owns. */
ws_status ws_lidar_detect(ws_lidar_detector *detector, const ws_cloud *cloud, ws_vec2 sensor,
                          const ws_lidar_result **result);

#endif
