/* The box around some points. */
#ifndef WS_IMAGE_BOUNDS_H
#define WS_IMAGE_BOUNDS_H

#include "base/numeric.h"
#include "image/plane.h"

#define WS_EMPTY_BOUNDS ((ws_box2d){INFINITY, INFINITY, -INFINITY, -INFINITY})

/* A coordinate that is NaN adds nothing. */
static inline void ws_bounds_add(ws_box2d *bounds, ws_vec2 point)
{
    bounds->x1 = WS_MIN(point.x, bounds->x1);
    bounds->y1 = WS_MIN(point.y, bounds->y1);
    bounds->x2 = WS_MAX(point.x, bounds->x2);
    bounds->y2 = WS_MAX(point.y, bounds->y2);
}

#endif
