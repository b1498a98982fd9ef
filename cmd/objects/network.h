/* 2D boxes from a detector network. */
#ifndef OBJECTS_NETWORK_H
#define OBJECTS_NETWORK_H

#include "cli/command.h"
#include "formats/labels.h"

/* --min-score; negative leaves it to the network's description. */
extern double network_min_score;

/* Loads --model, or else the network that is built in. */
ws_status network_start(const cli_run *run);
/* Replaces `found`. */
ws_status network_detect(const cli_frame *frame, ws_labels *found);
void network_stop(void);

#endif
