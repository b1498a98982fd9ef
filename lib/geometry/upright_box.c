#include "geometry/upright_box.h"

#include "image/bounds.h"

void ws_upright_box_set_bounds(ws_upright_box *box, ws_box2d bounds)
{
    ws_vec2 middle = {(bounds.x1 + bounds.x2) / 2, (bounds.y1 + bounds.y2) / 2};
    box->centre = ws_from_heading(box->heading, middle);
    box->length_m = bounds.x2 - bounds.x1;
    box->width_m = bounds.y2 - bounds.y1;
}

void ws_upright_box_footprint(const ws_upright_box *box, ws_vec2 corners[4])
{
    for (int i = 0; i < 4; i++) {
        ws_vec2 local = {(i & 2 ? -0.5 : 0.5) * box->length_m,
                         ((i + 1) & 2 ? -0.5 : 0.5) * box->width_m};
        corners[i] = ws_vec2_add(box->centre, ws_from_heading(box->heading, local));
    }
}

/* Narrows [enter, leave] to where a ray is between two parallel sides. */
static void clip_to_slab(double origin, double direction, double size, double *enter, double *leave)
{
    double a = (-size / 2 - origin) / direction, b = (size / 2 - origin) / direction;
    *enter = WS_MAX(WS_MIN(a, b), *enter);
    *leave = WS_MIN(WS_MAX(a, b), *leave);
}

bool ws_upright_box_crossing(const ws_upright_box *box, ws_vec2 origin, ws_vec2 direction,
                             double *enter_m, double *leave_m)
{
    origin = ws_upright_box_local(box, origin);
    direction = ws_along_heading(box->heading, direction);
    *enter_m = 0, *leave_m = INFINITY;
    clip_to_slab(origin.x, direction.x, box->length_m, enter_m, leave_m);
    clip_to_slab(origin.y, direction.y, box->width_m, enter_m, leave_m);
    return *enter_m < *leave_m;
}

ws_box3d ws_upright_box_in_camera(const ws_upright_box *box, const ws_pose *camera_from_ground)
{
    ws_vec3 middle = {box->centre.x, box->centre.y, (box->bottom_m + box->top_m) / 2};
    ws_vec3 centre = ws_pose_apply(camera_from_ground, middle);
    ws_vec3 ahead =
        ws_mat3_apply(&camera_from_ground->rotation, (ws_vec3){box->heading.x, box->heading.y, 0});
    double rotation_y = atan2(-ahead.z, ahead.x);
    return (ws_box3d){
        .centre = centre,
        .height = box->top_m - box->bottom_m,
        .width = box->width_m,
        .length = box->length_m,
        .rotation_y_rad = rotation_y,
        .alpha_rad = remainder(rotation_y - atan2(centre.x, centre.z), 2 * M_PI),
    };
}

bool ws_box3d_in_image(const ws_box3d *box, const ws_camera *camera, int width, int height,
                       ws_box2d *bounds)
{
    /* Level edges are sampled, as a lens may bend them or see only a part. */
    enum { PIECES = 8 };
    ws_vec3 corners[8];
    ws_box3d_corners(box, corners);
    ws_box2d seen = WS_EMPTY_BOUNDS;
    for (int i = 0; i < 8; i++) {
        ws_vec3 edge = ws_vec3_sub(corners[(i & 4) + (i + 1) % 4], corners[i]);
        for (int piece = 0; piece < PIECES; piece++) {
            ws_vec3 point = ws_vec3_add(corners[i], ws_vec3_scale(edge, (double)piece / PIECES));
            ws_vec2 pixel;
            if (ws_camera_project(camera, point, &pixel))
                ws_bounds_add(&seen, pixel);
        }
    }
    *bounds = ws_bounds_clip(seen, width, height);
    return bounds->x1 < bounds->x2 && bounds->y1 < bounds->y2;
}
