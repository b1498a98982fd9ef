#include "image/plane.h"

#include <stdbool.h>

#include "base/numeric.h"
#include "image/bounds.h"

double ws_box2d_area(ws_box2d box)
{
    return box.x2 > box.x1 && box.y2 > box.y1 ? (box.x2 - box.x1) * (box.y2 - box.y1) : 0;
}

double ws_box2d_shared_area(ws_box2d a, ws_box2d b)
{
    return ws_box2d_area(
        (ws_box2d){WS_MAX(a.x1, b.x1), WS_MAX(a.y1, b.y1), WS_MIN(a.x2, b.x2), WS_MIN(a.y2, b.y2)});
}

double ws_box2d_overlap(ws_box2d a, ws_box2d b)
{
    double shared = ws_box2d_shared_area(a, b);
    return shared > 0 ? shared / (ws_box2d_area(a) + ws_box2d_area(b) - shared) : 0;
}

double ws_segment_distance(ws_vec2 point, ws_vec2 from, ws_vec2 to)
{
    ws_vec2 span = ws_vec2_sub(to, from);
    double squared = ws_vec2_dot(span, span);
    double along = squared > 0 ? ws_vec2_dot(ws_vec2_sub(point, from), span) / squared : 0;
    return ws_vec2_distance(point, ws_vec2_mix(from, to, WS_CLAMP(along, 0.0, 1.0)));
}

double ws_polyline_distance(const ws_polyline *line, ws_vec2 point)
{
    double nearest = INFINITY;
    for (size_t i = 0; i < line->count; i++) {
        double distance = ws_segment_distance(point, line->items[i ? i - 1 : 0], line->items[i]);
        nearest = WS_MIN(nearest, distance);
    }
    return nearest;
}

double ws_polyline_length(const ws_polyline *line)
{
    double length = 0;
    for (size_t i = 1; i < line->count; i++)
        length += ws_vec2_distance(line->items[i - 1], line->items[i]);
    return length;
}

/* The vertex between `from` and `to` farthest from their chord, or `to` if none is out of reach. */
static size_t farthest_vertex(const ws_vec2 *vertices, size_t from, size_t to, double reach)
{
    size_t farthest = to;
    for (size_t i = from + 1; i < to; i++) {
        double distance = ws_segment_distance(vertices[i], vertices[from], vertices[to]);
        if (distance > reach)
            reach = distance, farthest = i;
    }
    return farthest;
}

void ws_polyline_simplify(ws_polyline *line, double tolerance)
{
    if (line->count < 3)
        return;
    size_t kept = 1;
    for (size_t from = 0, last = line->count - 1; from < last;) {
        size_t to = last, split;
        while ((split = farthest_vertex(line->items, from, to, tolerance)) != to)
            to = split;
        line->items[kept++] = line->items[to];
        from = to;
    }
    line->count = kept;
}

static ws_vec2 nearest_in(ws_box2d box, ws_vec2 point)
{
    return (ws_vec2){WS_CLAMP(point.x, box.x1, box.x2), WS_CLAMP(point.y, box.y1, box.y2)};
}

static ws_vec2 exit_point(ws_box2d box, ws_vec2 inside, ws_vec2 outside)
{
    ws_vec2 allowed = ws_vec2_sub(nearest_in(box, outside), inside),
            span = ws_vec2_sub(outside, inside);
    return ws_vec2_mix(inside, outside,
                       fmin(span.x ? allowed.x / span.x : 1, span.y ? allowed.y / span.y : 1));
}

void ws_polyline_trim(ws_polyline *line, ws_box2d box)
{
    ws_vec2 *vertices = line->items;
    size_t first = 0, end = line->count;
    while (first < end && !ws_bounds_contain(box, vertices[first]))
        first++;
    while (end > first && !ws_bounds_contain(box, vertices[end - 1]))
        end--;
    if (first < end && first > 0) {
        first--;
        vertices[first] = exit_point(box, vertices[first + 1], vertices[first]);
    }
    if (first < end && end < line->count) {
        vertices[end] = exit_point(box, vertices[end - 1], vertices[end]);
        end++;
    }
    line->count = end - first;
    for (size_t i = 0; i < line->count; i++)
        vertices[i] = vertices[first + i];
}
