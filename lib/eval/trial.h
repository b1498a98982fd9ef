/* One frame being judged: what a protocol is given, and the evidence that it leaves. */
#ifndef WS_EVAL_TRIAL_H
#define WS_EVAL_TRIAL_H

#include "eval/scorer.h"
#include "image/components.h"

/* These are also the first slots of the tallies; a protocol's own follow. */
typedef enum {
    WS_FOUND, /* of a label */
    WS_MISSED,
    WS_RIGHT, /* of a detection */
    WS_FALSE,
    WS_DROPPED,
    WS_VERDICT_COUNT,
} ws_verdict;

typedef struct {
    ws_verdict verdict;
    const ws_label *label; /* NULL for a region of a mask */
    ws_box2d box;          /* around it */
} ws_mark;

typedef struct {
    int frame, slot;
    double amount;
} ws_tally;

/* An item of a series, which is kept in falling order of `key`. The rest is the protocol's. */
typedef struct {
    double key, amount;
    int frame;
    int16_t right, wrong;
} ws_sample;

typedef struct {
    int series;
    ws_sample sample;
} ws_filed_sample;

/* A class of -1 stands for none: a miss, or a false alarm. */
typedef struct {
    int truth, given;
    double count;
} ws_confusion_cell;

typedef WS_ARRAY(const ws_label *) ws_label_list;

/* Kept from frame to frame by one thread. */
typedef struct {
    ws_image truth, result, spare;
    ws_image mistakes; /* left by a protocol that has a loss: 1 + each pixel's verdict, or 0 */
    ws_components regions;
} ws_trial_scratch;

/* All zeros is ready for ws_trial_run. */
struct ws_trial {
    const ws_label_frame *truth, *result; /* the result is NULL if there is none */
    ws_label_list labels, detections;     /* in file order */
    int width, height;                    /* 0 if unknown */
    ws_trial_scratch *scratch;

    WS_ARRAY(ws_mark) marks;
    WS_ARRAY(ws_tally) tallies;
    WS_ARRAY(ws_filed_sample) samples;
    WS_ARRAY(ws_confusion_cell) confusion;
    double loss;      /* in percent, where the protocol has one */
    ws_status status; /* the calls that leave evidence note a lack of memory here */
};

ws_status ws_trial_run(const ws_scorer *scorer, const ws_label_frame *truth,
                       const ws_label_frame *result, ws_trial_scratch *scratch, ws_trial *trial);
void ws_trial_release(ws_trial *trial);
void ws_trial_scratch_release(ws_trial_scratch *scratch);

void ws_trial_tally(ws_trial *trial, int slot, double amount);
/* These tally the verdict too. */
void ws_trial_mark(ws_trial *trial, ws_verdict verdict, const ws_label *label);
void ws_trial_mark_region(ws_trial *trial, ws_verdict verdict, ws_box2d box);
void ws_trial_sample(ws_trial *trial, int series, ws_sample sample);
void ws_trial_confuse(ws_trial *trial, int truth_class, int given_class, double count);

/* Puts the detections in falling order of score; equal ones keep their order. */
void ws_trial_rank(ws_trial *trial);
/* The pixels that are judged, both ends included. */
ws_box2d ws_trial_window(const ws_scorer *scorer, const ws_trial *trial);

/* A detection without a score counts as certain. */
static inline double ws_label_score(const ws_label *label)
{
    return isnan(label->score) ? 1 : label->score;
}

/* Around its shapes or, without any, its 2D box. */
ws_box2d ws_label_bounds(const ws_label *label);

#endif
