/* Gives each frame of a run a place of its own below an output folder. */
#ifndef WS_DATASET_OUTPUT_NAMES_H
#define WS_DATASET_OUTPUT_NAMES_H

#include "dataset/entry.h"

/* All zeros is a run with no frames yet. */
typedef struct {
    void *taken;
} ws_output_names;

/* Sets entry->output_name: the one it has, else its name without the extension, in a subfolder for
 * its sequence if `by_sequence`. The result cannot lead out of the folder, and gets "~2", "~3"...
 * if another frame has it. */
ws_status ws_output_names_assign(ws_output_names *names, ws_entry *entry, bool by_sequence);
void ws_output_names_release(ws_output_names *names);

#endif
