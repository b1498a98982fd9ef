/* mono-curbs --train. */
#ifndef MONO_CURBS_LEARN_H
#define MONO_CURBS_LEARN_H

#include "cli/frame.h"
#include "detect/mono_curbs/mono_curbs.h"

/* Each frame's labels are those in its record, or else those that cli_training_start has read. */
ws_status curb_learning_start(const ws_mono_curb_config *config, bool from_records);
ws_status curb_learning_add(const cli_frame *frame);
ws_status curb_learning_finish(const char *model_path);
void curb_learning_stop(void);

#endif
