/* Which pixels are an obstacle's (Oniga 4.4 to 4.6). */
#ifndef WS_DETECT_OBSTACLES_MARKING_H
#define WS_DETECT_OBSTACLES_MARKING_H

#include "detect/obstacles/obstacles.h"
#include "detect/obstacles/road_profile.h"

/* All zeros is a fresh one. */
typedef struct {
    ws_ints furthest_road_row; /* of each column; the image's height where it shows none */

    ws_image kinds, u_disparity;
    ws_floats carried;
} ws_obstacle_marker;

ws_status ws_mark_obstacles(ws_obstacle_marker *marker, const ws_obstacle_config *config,
                            const ws_stereo_view *view, const ws_road_rows *road, ws_image *mask);
void ws_obstacle_marker_release(ws_obstacle_marker *marker);

#endif
