/* The road's disparity in each row, from the V-disparity (Oniga 4.6).
 *
 * In this folder disparities include the rig's doffs, so that they are inverse to depth. */
#ifndef WS_DETECT_OBSTACLES_ROAD_PROFILE_H
#define WS_DETECT_OBSTACLES_ROAD_PROFILE_H

#include "base/memory.h"
#include "ground/view.h"

/* Tables over disparity end here. */
enum { WS_MAX_OBSTACLE_DISPARITY = 1024 };

/* All zeros is a fresh one. */
typedef struct {
    bool known;
    ws_floats of_row; /* at column 0; falls strictly up the image, past 0 at the horizon */
    float per_column; /* from the camera's roll */
} ws_road_rows;

ws_status ws_road_rows_follow(ws_road_rows *road, const ws_stereo_view *view);

/* Beyond the image's top or bottom, the profile goes on straight. */
double ws_road_rows_disparity(const ws_road_rows *road, ws_vec2 pixel);
double ws_road_rows_row(const ws_road_rows *road, double column, double disparity);

#endif
