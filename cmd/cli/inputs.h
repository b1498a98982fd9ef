/* The options that say which frames to read, and the reading of one frame's files. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "cli/frame.h"
#include "cli/program.h"
#include "dataset/source.h"

/* Groups of options: for every command, and for those that read pairs or calibrations. */
extern const cli_option CLI_FRAME_OPTIONS[], CLI_PAIR_OPTIONS[], CLI_RIG_OPTIONS[];
/* --poses, which cli_motion_stage brings. */
extern const cli_option CLI_MOTION_OPTIONS[];

/* The source that the options and operands describe. */
ws_status cli_open_source(cli_words operands, unsigned reads, ws_source **source);

/* Reads what `reads` asks for; `decoded` tells that the image is in the frame already. Safe on
 * several threads. */
ws_status cli_load_frame(cli_frame *frame, unsigned reads, bool decoded);

#endif
