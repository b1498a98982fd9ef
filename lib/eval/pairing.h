/* Which labelled frame a record is about.
 *
 * Frames pair by file stem, less data sets' own affixes, and by sequence or subfolder too where
 * both have one. Among several that fit, the one whose file lies nearest in the file system wins,
 * so that the labels of several data sets can be pooled. A tie is an error. */
#ifndef WS_EVAL_PAIRING_H
#define WS_EVAL_PAIRING_H

#include "formats/label_set.h"

typedef struct ws_frame_index ws_frame_index;

/* Borrows the set, which must not grow afterwards. */
ws_status ws_frame_index_create(const ws_label_set *set, ws_frame_index **index);
void ws_frame_index_destroy(ws_frame_index *index);
/* Points `found` at the set's frame that goes with `frame`, or at NULL. */
ws_status ws_frame_index_find(const ws_frame_index *index, const ws_label_frame *frame,
                              const ws_label_frame **found);

/* Sets `partners[i]` to the place in `results` of truth frame i's partner, or to -1. */
ws_status ws_pair_frames(const ws_label_set *truth, const ws_label_set *results, long *partners);

typedef struct {
    char text[512];
} ws_frame_title;

/* "06/000005.png": the name, after the sequence if there is one. */
ws_frame_title ws_frame_title_of(const ws_label_frame *frame);

#endif
