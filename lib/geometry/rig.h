/* A calibration: one camera or a stereo pair, and where it sits. */
#ifndef WS_GEOMETRY_RIG_H
#define WS_GEOMETRY_RIG_H

#include "geometry/camera.h"

typedef struct {
    ws_camera camera; /* the left, or the only one */

    double baseline_m; /* 0 for a single camera */
    double doffs_px;   /* of a rectified pair: added to disparities */

    bool has_right; /* an unrectified pair */
    ws_camera right;
    ws_pose right_from_left;

    bool has_mount;
    ws_placement mount;

    bool has_lidar;
    ws_pose camera_from_lidar;

    /* KITTI gives 3D boxes and poses in a reference camera, some centimetres from the colour ones.
     * A point there plus this offset is the point in `camera`. Zero for other rigs. */
    ws_vec3 reference_offset;
} ws_rig;

/* The geometry of a disparity map: a rectified pair. */
typedef struct {
    double fx, fy, cx, cy;
    double baseline_m, doffs_px;
} ws_stereo_camera;

/* For a rig that is rectified already. */
static inline ws_stereo_camera ws_rig_stereo_camera(const ws_rig *rig)
{
    const ws_camera *left = &rig->camera;
    return (ws_stereo_camera){left->fx, left->fy,        left->cx,
                              left->cy, rig->baseline_m, rig->doffs_px};
}

/* The point that a pixel shows, in the camera frame; disparity + doffs must be positive. */
static inline ws_vec3 ws_stereo_point(const ws_stereo_camera *camera, double x, double y,
                                      double disparity)
{
    double depth = camera->fx * camera->baseline_m / (disparity + camera->doffs_px);
    return (ws_vec3){(x - camera->cx) / camera->fx * depth, (y - camera->cy) / camera->fy * depth,
                     depth};
}

/* The pixel of a point in front of the camera. */
static inline ws_vec2 ws_stereo_pixel(const ws_stereo_camera *camera, ws_vec3 point)
{
    return (ws_vec2){camera->cx + camera->fx * point.x / point.z,
                     camera->cy + camera->fy * point.y / point.z};
}

static inline double ws_stereo_disparity(const ws_stereo_camera *camera, double depth_m)
{
    return camera->fx * camera->baseline_m / depth_m - camera->doffs_px;
}

#endif
