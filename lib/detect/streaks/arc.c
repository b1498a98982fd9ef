#include "detect/streaks/steps.h"

ws_vec2 ws_arc_direction(const ws_arc *arc)
{
    double length = ws_arc_length(arc);
    return length > 0 ? ws_vec2_scale(ws_vec2_sub(arc->to, arc->from), 1 / length)
                      : (ws_vec2){1, 0};
}

ws_vec2 ws_arc_normal(const ws_arc *arc)
{
    ws_vec2 direction = ws_arc_direction(arc);
    return (ws_vec2){-direction.y, direction.x};
}

static double sag_at(const ws_arc *arc, double along)
{
    return 4 * arc->bend * along * (1 - along);
}

ws_vec2 ws_arc_point(const ws_arc *arc, double along)
{
    return ws_vec2_add(ws_vec2_mix(arc->from, arc->to, along),
                       ws_vec2_scale(ws_arc_normal(arc), sag_at(arc, along)));
}

ws_vec2 ws_arc_locate(const ws_arc *arc, ws_vec2 point)
{
    ws_vec2 direction = ws_arc_direction(arc), offset = ws_vec2_sub(point, arc->from);
    double along = ws_vec2_dot(direction, offset);
    return (ws_vec2){along, ws_vec2_cross(direction, offset) -
                                sag_at(arc, along / fmax(ws_arc_length(arc), 1))};
}

ws_arc_walk ws_arc_walk_start(const ws_arc *arc, int steps, int first, double aside)
{
    ws_vec2 normal = ws_arc_normal(arc), start = ws_arc_point(arc, (double)first / steps);
    ws_vec2 step = ws_vec2_sub(ws_arc_point(arc, (first + 1.0) / steps), start);
    ws_vec2 turn = ws_vec2_scale(normal, -8 * arc->bend / ws_square(steps));
    return (ws_arc_walk){(float)(start.x + aside * normal.x),
                         (float)(start.y + aside * normal.y),
                         (float)step.x,
                         (float)step.y,
                         (float)turn.x,
                         (float)turn.y};
}

ws_arc ws_arc_part(const ws_arc *arc, double from, double to)
{
    return (ws_arc){ws_arc_point(arc, from), ws_arc_point(arc, to),
                    arc->bend * ws_square(to - from)};
}

ws_arc ws_arc_shifted(const ws_arc *arc, double from_aside, double to_aside)
{
    ws_vec2 normal = ws_arc_normal(arc);
    return (ws_arc){ws_vec2_add(arc->from, ws_vec2_scale(normal, from_aside)),
                    ws_vec2_add(arc->to, ws_vec2_scale(normal, to_aside)), arc->bend};
}

ws_arc ws_arc_rescaled(const ws_arc *arc, double factor)
{
    ws_vec2 shift = {(factor - 1) / 2, (factor - 1) / 2};
    return (ws_arc){ws_vec2_add(ws_vec2_scale(arc->from, factor), shift),
                    ws_vec2_add(ws_vec2_scale(arc->to, factor), shift), arc->bend * factor};
}

ws_arc ws_arc_of_ellipse(ws_ellipse ellipse)
{
    /* The axis is four deviations long, and the bar the root of twelve. */
    double half = ellipse.major_px * sqrt(12) / 8;
    ws_vec2 centre = {ellipse.x, ellipse.y};
    ws_vec2 reach = {half * cos(ellipse.angle_rad), half * sin(ellipse.angle_rad)};
    return (ws_arc){ws_vec2_sub(centre, reach), ws_vec2_add(centre, reach), 0};
}

bool ws_arc_follows_row_or_column(const ws_arc *arc)
{
    const double MAX_SLOPE = 0.015, END_ERROR_PX = 1;
    ws_vec2 chord = ws_vec2_sub(arc->to, arc->from);
    return fmin(fabs(chord.x), fabs(chord.y)) < END_ERROR_PX + MAX_SLOPE * ws_arc_length(arc);
}

void ws_arc_bend_through(ws_arc *arc, ws_vec2 point)
{
    arc->bend = 0;
    ws_vec2 at = ws_arc_locate(arc, point);
    double along = at.x / ws_arc_length(arc);
    arc->bend = at.y / fmax(4 * along * (1 - along), 0.5);
}
