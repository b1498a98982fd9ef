/* Ego motion as it is recorded:
 *
 *   KITTI poses   twelve numbers a line; line k is frame k
 *   oxts          thirty numbers a line: one file, or a folder with a file for each frame
 *   a CSV         with a header that names speed, yaw rate, and optionally frame and time */
#ifndef WS_FORMATS_TRAJECTORY_FILE_H
#define WS_FORMATS_TRAJECTORY_FILE_H

#include "ground/trajectory.h"

/* Replaces the trajectory. */
ws_status ws_trajectory_read(const char *path, ws_trajectory *trajectory);

#endif
