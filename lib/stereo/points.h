/* A disparity map as points in space. */
#ifndef WS_STEREO_POINTS_H
#define WS_STEREO_POINTS_H

#include "geometry/cloud.h"
#include "geometry/rig.h"
#include "image/image.h"

/* Replaces the cloud with a point for each pixel that has a finite depth, turned by `rotation`.
 * Its intensity is the pixel's in the 8-bit `gray`, from 0 to 1. */
ws_status ws_disparity_to_cloud(const ws_stereo_camera *camera, const ws_mat3 *rotation,
                                const ws_image *disparity, const ws_image *gray, ws_cloud *cloud);

#endif
