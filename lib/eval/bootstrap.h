/* Percentile bootstrap intervals (Efron 1979). Frames of one sequence look alike, so where there
 * are several sequences they are drawn whole. */
#ifndef WS_EVAL_BOOTSTRAP_H
#define WS_EVAL_BOOTSTRAP_H

#include "eval/scores.h"

/* What is drawn: sequences, or frames. All zeros is empty. */
typedef struct {
    ws_ints of_frame; /* -1 for a frame that takes no part */
    int count;
    bool sequences;
} ws_units;

/* A frame's sequence, by either side; NULL if it stands alone. */
const char *ws_pair_sequence(const ws_frame_pair *pair);
/* Replaces `units` with those of the frames whose weight is not 0. */
ws_status ws_units_find(const ws_frame_pairs *pairs, const int *weights, ws_units *units);

typedef struct {
    const ws_scorer *scorer;
    const ws_units *units;
    int resamples;
    uint64_t seed;
    ws_pool *pool;
} ws_bootstrap;

/* 1000, or down to 200 where so many would take long. It depends on the evidence alone. */
int ws_bootstrap_usual_resamples(const ws_evidence *evidence);

/* Sets the intervals of `scores`, which were made from `evidence`. With `other`, a second run on
 * the same frames, they are the intervals of the first run's lead, and both share every draw.
 * Counts get none, and neither does anything with fewer than two units. */
ws_status ws_bootstrap_intervals(const ws_bootstrap *bootstrap, const ws_evidence *evidence,
                                 const ws_evidence *other, ws_scores *scores);

#endif
