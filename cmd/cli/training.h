/* For a command that learns with --train MODEL --labels PATH: finds each frame's truth. */
#ifndef CLI_TRAINING_H
#define CLI_TRAINING_H

#include "cli/command.h"
#include "formats/labels.h"

/* Refuses the options that do not go with --train. */
ws_status cli_training_check(const cli_run *run, const char *model_path);
/* Reads the labels, after checking the options --train, --labels and --model against each other. */
ws_status cli_training_start(const cli_run *run, const char *train_path, const char *labels_path,
                             const char *model_path);
/* Points `labels` at the frame's, in pixels, or at NULL if the frame is not labelled. */
ws_status cli_training_labels(const cli_frame *frame, const ws_labels **labels);
/* Fails if no frame was labelled, and warns if some were not. */
ws_status cli_training_report(void);
void cli_training_stop(void);

#endif
