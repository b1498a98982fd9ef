/* Where the 2D boxes come from. */
#ifndef OBJECTS_BOXES_H
#define OBJECTS_BOXES_H

#include "cli/command.h"
#include "formats/labels.h"

extern const cli_stage BOXES_STAGE;

/* Those of the frame that BOXES_STAGE last saw. Each has a 2D box. */
const ws_labels *boxes_of_frame(void);
/* Whether a network found them. */
bool boxes_are_detected(void);

#endif
