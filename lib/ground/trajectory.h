/* Recorded ego motion: a camera pose for each frame, or samples of speed and yaw rate. */
#ifndef WS_GROUND_TRAJECTORY_H
#define WS_GROUND_TRAJECTORY_H

#include <stdbool.h>

#include "geometry/pose.h"

/* When something happened. Either member is NaN if unknown. */
typedef struct {
    double frame, time_s;
} ws_instant;

typedef struct {
    ws_instant at;
    double forward_m_s, leftward_m_s, yaw_rad_s;
} ws_velocity;

/* One of the two is filled. */
typedef struct {
    WS_ARRAY(ws_pose) world_from_camera; /* by frame number */
    WS_ARRAY(ws_velocity) velocities;    /* in order */
} ws_trajectory;

/* The later vehicle frame in the earlier one, given the camera's mount in each. False if the
 * trajectory does not cover both instants. */
bool ws_trajectory_motion(const ws_trajectory *trajectory, ws_instant before, ws_instant now,
                          ws_placement mount_before, ws_placement mount_now,
                          ws_pose *before_from_now);
void ws_trajectory_release(ws_trajectory *trajectory);

/* The same motion, from the later camera frame in the earlier one. */
ws_pose ws_vehicle_motion(ws_pose of_camera, ws_pose vehicle_from_camera_before,
                          ws_pose vehicle_from_camera_now);

#endif
