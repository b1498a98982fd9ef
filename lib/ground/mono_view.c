#include "ground/mono_view.h"

#include <math.h>

ws_status ws_mono_view_make(const ws_image *rgb, const ws_camera *camera, ws_placement mount,
                            ws_mono_view *view)
{
    const double LOWEST_CAMERA_M = 0.1, HIGHEST_CAMERA_M = 20, LONGEST_VEHICLE_M = 50;
    const double STEEP_COSINE = 0.4, OFF_CENTRE_M = 0.4;
    if (!(hypot(mount.x, mount.y) <= LONGEST_VEHICLE_M))
        return ws_fail(WS_ERR_FORMAT, "the camera is over %g m from the vehicle's origin",
                       LONGEST_VEHICLE_M);
    if (!(mount.z >= LOWEST_CAMERA_M && mount.z <= HIGHEST_CAMERA_M))
        return ws_fail(WS_ERR_FORMAT, "the camera is %g m above the road; it must be %g to %g m",
                       mount.z, LOWEST_CAMERA_M, HIGHEST_CAMERA_M);
    ws_pose pose = ws_vehicle_from_camera(mount);
    ws_vec2 look = {pose.rotation.m[0][2], pose.rotation.m[1][2]};
    /* A mirror camera may look straight down, or a little inwards: its place tells its side. */
    if (ws_vec2_length(look) < STEEP_COSINE && fabs(mount.y) > OFF_CENTRE_M)
        look = (ws_vec2){0, mount.y};
    *view = (ws_mono_view){
        .rgb = rgb,
        .camera = *camera,
        .camera_from_vehicle = ws_pose_inverse(pose),
        .position = pose.translation,
        .facing = fabs(look.x) >= fabs(look.y) ? (ws_vec2){copysign(1, look.x), 0}
                                               : (ws_vec2){0, copysign(1, look.y)},
    };
    return WS_OK;
}

/* With a margin, for interpolation and its rounding. */
static bool is_inside(const ws_image *image, ws_vec2 pixel)
{
    return pixel.x >= 0.5 && pixel.y >= 0.5 && pixel.x < image->width - 1.5 &&
           pixel.y < image->height - 1.5;
}

bool ws_mono_view_project(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel)
{
    return ws_camera_project(&view->camera, ws_pose_apply(&view->camera_from_vehicle, point),
                             pixel) &&
           is_inside(view->rgb, *pixel);
}

bool ws_mono_view_pixel(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel)
{
    return ws_mono_view_project(view, point, pixel) &&
           !(view->body && ws_mono_view_on_body(view, pixel->x, pixel->y));
}

bool ws_mono_view_ground(const ws_mono_view *view, ws_vec2 pixel, ws_vec2 *ground)
{
    ws_vec3 ray;
    if (!ws_camera_unproject(&view->camera, pixel, &ray))
        return false;
    ws_pose vehicle_from_camera = ws_pose_inverse(view->camera_from_vehicle);
    ws_vec3 eye = vehicle_from_camera.translation;
    ray = ws_mat3_apply(&vehicle_from_camera.rotation, ray);
    *ground = (ws_vec2){eye.x - eye.z * ray.x / ray.z, eye.y - eye.z * ray.y / ray.z};
    return ray.z < 0;
}
