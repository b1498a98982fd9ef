/* Points of one thing that stands on the ground. Their z is up, and the sensor is at x = y = 0. */
#ifndef WS_DETECT_FOOTPRINT_CLUSTER_H
#define WS_DETECT_FOOTPRINT_CLUSTER_H

#include "image/plane.h"

typedef struct {
    float x, y, z;
    float height_m; /* over the ground there */
    float bearing;  /* scratch, for tracing rays */
} ws_raised_point;

typedef WS_ARRAY(ws_raised_point) ws_raised_points;

/* Borrows its points. */
typedef struct {
    ws_raised_point *points;
    size_t count;
} ws_cluster;

/* Along and across `heading`. */
ws_box2d ws_cluster_bounds(ws_cluster cluster, ws_vec2 heading);

/* Finds the widest gap between `first_m` and `last_m` from the cluster's start along `direction`,
 * and moves the points before it to the front. Returns their number, or 0 if there is no gap. */
size_t ws_cluster_part_at_gap(ws_cluster cluster, ws_vec2 direction, double first_m, double last_m);

#endif
