/* A cluster's visible boundary, and the orientation that it shows (Oniga 6.1.3). */
#ifndef WS_DETECT_LIDAR_ORIENTATION_H
#define WS_DETECT_LIDAR_ORIENTATION_H

#include "detect/lidar/clusters.h"

enum { WS_MAX_BOUNDARY_POINTS = 512 };

/* In order of bearing, about a cell apart or more. */
typedef struct {
    ws_vec2 points[WS_MAX_BOUNDARY_POINTS];
    int count;
} ws_visible_boundary;

/* The first point that each ray from the sensor meets. The cluster must not be empty. */
void ws_trace_visible_boundary(const ws_lidar_config *config, ws_cluster cluster,
                               ws_visible_boundary *boundary);

/* Sets the box's footprint. */
ws_yaw_evidence ws_orient_cluster(const ws_lidar_config *config, ws_cluster cluster,
                                  const ws_visible_boundary *boundary, ws_upright_box *box);

#endif
