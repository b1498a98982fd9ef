/* The labels that --labels names. */
#ifndef OVERLAY_TRUTH_H
#define OVERLAY_TRUTH_H

#include "formats/labels.h"

/* Shapes, or else masks. */
ws_status truth_open(const char *path);
void truth_close(void);

/* Those of the frame that a record is about, valid until the next call; none if it has no truth.
 * A mask gives the outlines of its regions. */
ws_status truth_of(const ws_label_frame *record, const ws_labels **labels);

#endif
