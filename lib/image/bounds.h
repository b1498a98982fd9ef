/* The box around some points, and what lies in a box. */
#ifndef WS_IMAGE_BOUNDS_H
#define WS_IMAGE_BOUNDS_H

#include <stdbool.h>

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

/* Edges count as inside. */
static inline bool ws_bounds_contain(ws_box2d bounds, ws_vec2 point)
{
    return point.x >= bounds.x1 && point.x <= bounds.x2 && point.y >= bounds.y1 &&
           point.y <= bounds.y2;
}

/* To the centres of an image's outermost pixels. A box outside the image is left with no area. */
static inline ws_box2d ws_bounds_clip(ws_box2d bounds, int width, int height)
{
    double right = width - 1, bottom = height - 1;
    return (ws_box2d){WS_CLAMP(bounds.x1, 0, right), WS_CLAMP(bounds.y1, 0, bottom),
                      WS_CLAMP(bounds.x2, 0, right), WS_CLAMP(bounds.y2, 0, bottom)};
}

#endif
