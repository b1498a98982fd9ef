/* Points, boxes and polylines in the plane: of an image, or of the ground seen from above. */
#ifndef WS_IMAGE_PLANE_H
#define WS_IMAGE_PLANE_H

#include <math.h>

#include "base/memory.h"

typedef struct {
    double x, y;
} ws_vec2;

/* Its width is x2 - x1. */
typedef struct {
    double x1, y1, x2, y2;
} ws_box2d;

typedef WS_ARRAY(ws_vec2) ws_polyline;

static inline ws_vec2 ws_vec2_add(ws_vec2 a, ws_vec2 b)
{
    return (ws_vec2){a.x + b.x, a.y + b.y};
}

static inline ws_vec2 ws_vec2_sub(ws_vec2 a, ws_vec2 b)
{
    return (ws_vec2){a.x - b.x, a.y - b.y};
}

static inline ws_vec2 ws_vec2_scale(ws_vec2 a, double factor)
{
    return (ws_vec2){a.x * factor, a.y * factor};
}

static inline double ws_vec2_dot(ws_vec2 a, ws_vec2 b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double ws_vec2_cross(ws_vec2 a, ws_vec2 b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double ws_vec2_length(ws_vec2 a)
{
    return sqrt(ws_vec2_dot(a, a));
}

static inline double ws_vec2_distance(ws_vec2 a, ws_vec2 b)
{
    return ws_vec2_length(ws_vec2_sub(a, b));
}

/* `a` at 0, `b` at 1. */
static inline ws_vec2 ws_vec2_mix(ws_vec2 a, ws_vec2 b, double along)
{
    return (ws_vec2){a.x + along * (b.x - a.x), a.y + along * (b.y - a.y)};
}

double ws_box2d_area(ws_box2d box);
/* The area that both cover. */
double ws_box2d_shared_area(ws_box2d a, ws_box2d b);
/* Intersection over union; 0 for empty boxes. */
double ws_box2d_overlap(ws_box2d a, ws_box2d b);

double ws_segment_distance(ws_vec2 point, ws_vec2 from, ws_vec2 to);
/* Infinite for an empty line. */
double ws_polyline_distance(const ws_polyline *line, ws_vec2 point);
double ws_polyline_length(const ws_polyline *line);
/* Drops the vertices that lie within `tolerance` of the rest (Douglas and Peucker). */
void ws_polyline_simplify(ws_polyline *line, double tolerance);
/* Cuts off the ends that lie outside the box, at its border. Empties a line with no vertex inside.
 */
void ws_polyline_trim(ws_polyline *line, ws_box2d box);

#endif
