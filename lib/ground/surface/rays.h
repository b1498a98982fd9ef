/* Between a stereo view's pixels and the vehicle frame. */
#ifndef WS_GROUND_SURFACE_RAYS_H
#define WS_GROUND_SURFACE_RAYS_H

#include "ground/view.h"

/* A pixel's ray in the vehicle frame, of length 1 along the optical axis. */
static inline ws_vec3 ws_view_ray(const ws_stereo_view *view, double x, double y)
{
    const ws_stereo_camera *camera = &view->camera;
    return ws_mat3_apply(
        &view->vehicle_from_camera.rotation,
        (ws_vec3){(x - camera->cx) / camera->fx, (y - camera->cy) / camera->fy, 1});
}

/* The point of a ray at this depth along the optical axis. */
static inline ws_vec3 ws_view_point(const ws_stereo_view *view, ws_vec3 ray, double depth_m)
{
    return ws_vec3_add(view->vehicle_from_camera.translation, ws_vec3_scale(ray, depth_m));
}

/* Also takes a depth to its disparity plus doffs. */
static inline double ws_view_depth(const ws_stereo_view *view, double disparity_with_doffs)
{
    return view->camera.fx * view->camera.baseline_m / disparity_with_doffs;
}

/* False for a point behind the camera. The pixel may lie outside the image. */
static inline bool ws_view_pixel(const ws_stereo_view *view, ws_vec3 point, ws_vec2 *pixel)
{
    const double NEAREST_M = 1e-3;
    ws_mat3 camera_from_vehicle = ws_mat3_transpose(view->vehicle_from_camera.rotation);
    ws_vec3 seen = ws_mat3_apply(&camera_from_vehicle,
                                 ws_vec3_sub(point, view->vehicle_from_camera.translation));
    *pixel = ws_stereo_pixel(&view->camera, seen);
    return seen.z > NEAREST_M;
}

static inline bool ws_view_shows(const ws_stereo_view *view, ws_vec3 point)
{
    ws_vec2 pixel;
    return ws_view_pixel(view, point, &pixel) && pixel.x >= 0 && pixel.y >= 0 &&
           pixel.x <= view->disparity->width - 1 && pixel.y <= view->disparity->height - 1;
}

#endif
