/* A cluster's visible boundary, and the orientation that it shows (Oniga 6.1.3). */
#ifndef WS_DETECT_FOOTPRINT_ORIENTATION_H
#define WS_DETECT_FOOTPRINT_ORIENTATION_H

#include "detect/footprint/cluster.h"
#include "geometry/upright_box.h"

enum { WS_MAX_BOUNDARY_POINTS = 512 };

/* A line's support is a length: a cell for each boundary point within the tolerance. */
typedef struct {
    double cell_m, tolerance_m;
    double least_m;  /* on the main line, for any orientation at all */
    double strong_m; /* on the main line, for it to be trusted alone */
    double second_m; /* on the line across, for the pair to be trusted */
    int seed;
} ws_line_rules;

/* What a box's heading rests on, from the weakest up. */
typedef enum {
    WS_YAW_UNKNOWN,
    WS_YAW_FROM_FREE_AREA,
    WS_YAW_FROM_LINES,
    WS_YAW_FROM_CAR_OUTLINE,
} ws_yaw_evidence;

/* In order of bearing, about a cell apart or more. */
typedef struct {
    ws_vec2 points[WS_MAX_BOUNDARY_POINTS];
    int count;
} ws_visible_boundary;

/* The first point that each ray from the sensor meets. The cluster must not be empty. */
void ws_trace_visible_boundary(const ws_line_rules *rules, ws_cluster cluster,
                               ws_visible_boundary *boundary);

/* Sets the box's footprint. */
ws_yaw_evidence ws_orient_cluster(const ws_line_rules *rules, ws_cluster cluster,
                                  const ws_visible_boundary *boundary, ws_upright_box *box);

#endif
