/* The lidars of a vehicle: the input's, and those merged into it. */
#ifndef LIDAR_BOXES_SCANS_H
#define LIDAR_BOXES_SCANS_H

#include "cli/command.h"

extern const cli_option SCAN_OPTIONS[];

ws_status scans_open(void);
void scans_close(void);

/* The input lidar's pose in the merged cloud. False without --mount, when that is the identity. */
bool scans_mount(ws_pose *cloud_from_lidar);
/* Midway between the lidars. */
ws_vec2 scans_centre(void);

/* The frame's points from all lidars, valid until the next call. */
ws_status scans_merge(const cli_frame *frame, const ws_cloud **cloud);
/* Lists the files just merged, and their mounts, under the record's "scans". */
ws_status scans_list(cli_frame *frame, ws_pose vehicle_from_cloud);

#endif
