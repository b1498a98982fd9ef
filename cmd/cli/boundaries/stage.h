/* dem-curbs and barriers are one command with two descriptions. */
#ifndef CLI_BOUNDARIES_STAGE_H
#define CLI_BOUNDARIES_STAGE_H

#include "cli/command.h"
#include "detect/boundaries/detector.h"

typedef struct {
    const char *name, *summary;
    const char *section; /* of its settings, and its key under "timing" */
    const char *category;
    const ws_boundary_kind *kind;
    const char *verifier;   /* the built-in model's text */
    const char *cue_source; /* the command whose labels count as cues, or NULL */
} cli_boundary_command;

int cli_run_boundary_command(const cli_boundary_command *described, int argc, char **argv);

/* Adds the boundary's label, unless none of it is in the image. */
ws_status cli_add_boundary(cli_frame *frame, const char *category, const ws_boundary *boundary);
/* Of the detector's last frame: a picture of each stage, and the verifier's inputs as a table. */
ws_status cli_save_stage_pictures(cli_frame *frame, const char *folder,
                                  const ws_boundary_detector *detector);
ws_status cli_save_stations(const cli_frame *frame, const char *folder,
                            const ws_boundary_kind *kind, const ws_boundary_detector *detector);

#endif
