/* Lens models: between rays in the camera frame and pixels. */
#ifndef WS_GEOMETRY_CAMERA_H
#define WS_GEOMETRY_CAMERA_H

#include <stdbool.h>

#include "geometry/pose.h"
#include "image/plane.h"

/* With t the angle from the optical axis; each model's result is scaled by fx, fy about cx, cy. */
typedef enum {
    WS_LENS_PINHOLE,     /* distortion in OpenCV's order: k1 k2 p1 p2 k3 k4 k5 k6 s1..s4 tx ty */
    WS_LENS_FISHEYE,     /* OpenCV's: r = t (1 + k1 t^2 + k2 t^4 + k3 t^6 + k4 t^8) */
    WS_LENS_RADIAL_POLY, /* WoodScape's: r = k1 t + .. + k4 t^4 pixels; fx 1, fy the aspect ratio */
    WS_LENS_MEI,         /* the unified model: xi, then distortion k1 k2 p1 p2 */
    WS_LENS_SPHERICAL,   /* Valente's: longitude and latitude; fx and fy in pixels a radian */
} ws_lens;

enum { WS_MAX_DISTORTION_TERMS = 14 };

typedef struct {
    ws_lens lens;
    int width, height; /* 0 where the calibration does not say */
    double fx, fy, cx, cy;
    double distortion[WS_MAX_DISTORTION_TERMS];
    double xi;
} ws_camera;

/* False if the lens cannot see the point. The pixel may lie outside the image. */
bool ws_camera_project(const ws_camera *camera, ws_vec3 point, ws_vec2 *pixel);
/* The unit ray through a pixel; false if the lens sends none there. */
bool ws_camera_unproject(const ws_camera *camera, ws_vec2 pixel, ws_vec3 *ray);
/* True for a pinhole without distortion. */
bool ws_camera_is_ideal(const ws_camera *camera);

#endif
