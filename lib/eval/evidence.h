/* What judging every frame of a run leaves behind. */
#ifndef WS_EVAL_EVIDENCE_H
#define WS_EVAL_EVIDENCE_H

#include "base/threads.h"
#include "eval/trial.h"

typedef struct {
    const ws_label_frame *truth, *result; /* the result is NULL if there is none */
} ws_frame_pair;

typedef WS_ARRAY(ws_frame_pair) ws_frame_pairs;

typedef struct {
    int missed, false_alarms;
    double loss;
    uint32_t digest; /* changes with anything that the frame adds to a score */
} ws_frame_outcome;

typedef WS_ARRAY(ws_sample) ws_series;

/* All zeros is empty. */
typedef struct {
    WS_ARRAY(ws_frame_outcome) frames;
    WS_ARRAY(ws_tally) tallies;
    WS_ARRAY(ws_series) series;
    ws_doubles totals; /* by slot, over all frames */
    /* Truth by rows and detections by columns, with "none" after the last class. Empty if the
     * protocol has no classes. */
    ws_doubles confusion;
} ws_evidence;

/* Replaces `evidence`, which does not depend on the number of threads. */
ws_status ws_evidence_gather(const ws_scorer *scorer, const ws_frame_pairs *pairs, ws_pool *pool,
                             ws_evidence *evidence);
/* The tallies and samples that one weighing has to read. */
size_t ws_evidence_size(const ws_evidence *evidence);
void ws_evidence_release(ws_evidence *evidence);

#endif
