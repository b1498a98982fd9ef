/* Between the pixels of a single camera and the road. */
#ifndef WS_GROUND_MONO_VIEW_H
#define WS_GROUND_MONO_VIEW_H

#include "geometry/camera.h"
#include "image/image.h"

/* One frame of a single camera at a known place on the vehicle. It borrows the images. */
typedef struct {
    const ws_image *rgb;  /* 8 bits */
    const ws_image *body; /* 8 bits, at any scale: not 0 on the vehicle itself; or NULL */
    ws_camera camera;
    ws_pose camera_from_vehicle;
    ws_vec3 position; /* of the camera, in the vehicle frame */
    ws_vec2 facing;   /* the vehicle's axis that it looks along most: +-x or +-y */
} ws_mono_view;

/* Fails unless the camera is above the road. */
ws_status ws_mono_view_make(const ws_image *rgb, const ws_camera *camera, ws_placement mount,
                            ws_mono_view *view);
/* False if the point is outside the image. */
bool ws_mono_view_project(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel);
/* False if the point is outside the image or hidden by the vehicle. */
bool ws_mono_view_pixel(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel);
/* False if the pixel's ray does not meet the road. */
bool ws_mono_view_ground(const ws_mono_view *view, ws_vec2 pixel, ws_vec2 *ground);

/* The view must have a `body`, and the pixel must be in the image. */
static inline bool ws_mono_view_on_body(const ws_mono_view *view, float x, float y)
{
    const ws_image *body = view->body;
    float across = (float)body->width / (float)view->rgb->width;
    float down = (float)body->height / (float)view->rgb->height;
    return ws_row_u8(body, (int)(y * down))[(int)(x * across)];
}

#endif
