/* A box that stands on the ground, in a frame whose z is up, and how a camera sees it. */
#ifndef WS_GEOMETRY_UPRIGHT_BOX_H
#define WS_GEOMETRY_UPRIGHT_BOX_H

#include "geometry/camera.h"

typedef struct {
    ws_vec2 centre;
    ws_vec2 heading; /* the unit vector along its length */
    double length_m, width_m;
    double bottom_m, top_m;
} ws_upright_box;

/* A point's place along the heading and to the left of it, from the origin. */
static inline ws_vec2 ws_along_heading(ws_vec2 heading, ws_vec2 point)
{
    return (ws_vec2){ws_vec2_dot(heading, point), ws_vec2_cross(heading, point)};
}

static inline ws_vec2 ws_from_heading(ws_vec2 heading, ws_vec2 local)
{
    return ws_along_heading((ws_vec2){heading.x, -heading.y}, local);
}

static inline ws_vec2 ws_upright_box_local(const ws_upright_box *box, ws_vec2 point)
{
    return ws_along_heading(box->heading, ws_vec2_sub(point, box->centre));
}

/* Sets the footprint to `bounds`, which are along and across the box's heading. */
void ws_upright_box_set_bounds(ws_upright_box *box, ws_box2d bounds);
/* In order around it. */
void ws_upright_box_footprint(const ws_upright_box *box, ws_vec2 corners[4]);
/* Where a ray enters and leaves the footprint, in lengths of `direction`; false if it misses. */
bool ws_upright_box_crossing(const ws_upright_box *box, ws_vec2 origin, ws_vec2 direction,
                             double *enter_m, double *leave_m);

ws_box3d ws_upright_box_in_camera(const ws_upright_box *box, const ws_pose *camera_from_ground);

/* The bounds of a box in the image, clipped to that; false if it is out of view. */
bool ws_box3d_in_image(const ws_box3d *box, const ws_camera *camera, int width, int height,
                       ws_box2d *bounds);

#endif
