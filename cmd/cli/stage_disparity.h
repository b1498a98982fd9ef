/* For a command that brings a matcher of its own to cli_disparity_stage. */
#ifndef CLI_STAGE_DISPARITY_H
#define CLI_STAGE_DISPARITY_H

#include "cli/command.h"

/* Fills `disparity` from the frame's `gray` and `right`, which are rectified. */
typedef ws_status cli_matcher(const cli_run *run, const cli_frame *frame, ws_image *disparity);

/* Call from a stage's `start`. It then stands in for --method. */
void cli_replace_matcher(cli_matcher *other);

#endif
