/* What potholes and road-surface share: the grid, and writing what is found on it. */
#ifndef CLI_STAGE_SURFACE_H
#define CLI_STAGE_SURFACE_H

#include "cli/command.h"
#include "detect/surface/feature.h"
#include "ground/surface/grid.h"

/* Follows cli_motion_stage. */
extern const cli_stage cli_surface_stage;
/* The grid of the frame in hand. */
const ws_surface *cli_surface(void);
/* The frame's motion, or NULL. */
const ws_pose *cli_frame_motion(const cli_frame *frame);

/* Labels the features that have the score and are in view. */
ws_status cli_frame_add_features(cli_frame *frame, const ws_features *features, double min_score);

#endif
