/* --method: the classical detector, the network, or the network feeding the classical linking. */
#ifndef LANES_FISHEYE_METHOD_H
#define LANES_FISHEYE_METHOD_H

#include "cli/command.h"
#include "detect/lanes/lanes.h"

/* Holds the options and the network. It follows cli_mono_stage. */
extern const cli_stage METHOD_STAGE;

/* Replaces `lanes`, and points `picture` at what the method looked at. */
ws_status method_find_lanes(ws_lane_detector *detector, const ws_lane_config *config,
                            ws_lanes *lanes, const ws_ground_picture **picture);

#endif
