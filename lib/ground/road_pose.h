/* The camera's height, pitch and roll over the road, from one disparity map (Guindel 5.2).
 *
 * The paper fits a plane to a voxel-thinned cloud. Here it is fitted to disparities, where a plane
 * is still a plane and the noise is even, and lengths are in camera heights, so that the same
 * settings serve a car and a rig held over a pothole. */
#ifndef WS_GROUND_ROAD_POSE_H
#define WS_GROUND_ROAD_POSE_H

#include "base/config.h"
#include "geometry/rig.h"
#include "image/image.h"

typedef struct {
    double reach_heights, half_width_heights, tolerance_heights;
    double noise_px;
    double max_pitch_deg, max_roll_deg;
    double min_support;
} ws_road_pose_config;

extern const ws_config_field ws_road_pose_config_fields[];

/* False if the map shows no road. The mount's x, y and yaw are 0. */
bool ws_road_pose_measure(const ws_road_pose_config *config, const ws_stereo_camera *camera,
                          const ws_image *disparity, ws_placement *mount);

#endif
