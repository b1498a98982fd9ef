/* For commands that look at the road through one camera. */
#ifndef CLI_STAGE_MONO_H
#define CLI_STAGE_MONO_H

#include "cli/command.h"
#include "ground/picture.h"

/* Places the camera, and masks the vehicle's own body. */
extern const cli_stage cli_mono_stage;
/* What that stage made of the current frame. */
const ws_mono_view *cli_mono_view(void);

/* Adds a label for a line on the road, with the part of it that the camera sees as `poly2d`.
 * Adds nothing if that is no line. `added`, unless NULL, is pointed at a label that is added. */
ws_status cli_mono_add_line(cli_frame *frame, ws_label_draft draft, cJSON **added);
/* With -o, writes the picture that a detector worked on, and the body's mask if there is one. */
ws_status cli_mono_save(const cli_run *run, cli_frame *frame, const ws_ground_picture *picture);

#endif
