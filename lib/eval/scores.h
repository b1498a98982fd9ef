/* Scores, made from the evidence of frames that each count some number of times. */
#ifndef WS_EVAL_SCORES_H
#define WS_EVAL_SCORES_H

#include "eval/evidence.h"

typedef enum {
    WS_COUNT,
    WS_MERIT,      /* a percentage that should be high */
    WS_ERROR_RATE, /* a percentage that should be low */
    WS_ERROR_SIZE, /* in pixels, metres or degrees */
    WS_BIAS,       /* the same, with a sign */
} ws_score_type;

typedef struct {
    char *key; /* tabs part its levels, as in "car\t2d\teasy\tr40" */
    ws_score_type type;
    double value;     /* NaN if there is nothing to divide by */
    double low, high; /* the 95% interval; NaN without one */
} ws_score;

/* Precision against recall, both from 0 to 1. */
typedef struct {
    char *key;
    ws_polyline points;
} ws_curve;

/* All zeros is empty. */
struct ws_scores {
    WS_ARRAY(ws_score) list;
    WS_ARRAY(ws_curve) curves;
    ws_strings notes;
    bool values_only; /* for the bootstrap: no keys, curves or notes */
    ws_status status; /* the calls that add something note a lack of memory here */
};

struct ws_weighing {
    const ws_evidence *evidence;
    const int *weights; /* by frame */
    const double *totals;
};

/* Replaces the contents of `scores`. */
ws_status ws_scores_make(const ws_scorer *scorer, const ws_evidence *evidence, const int *weights,
                         ws_scores *scores);
/* NULL if there is none. */
const ws_score *ws_scores_find(const ws_scores *scores, const char *key);
void ws_scores_release(ws_scores *scores);

/* The rest is for protocols. */

/* A slot's sum, weighted; and over all frames, whatever their weights. */
double ws_total(const ws_weighing *weighing, int slot);
double ws_overall(const ws_weighing *weighing, int slot);
const ws_series *ws_series_at(const ws_weighing *weighing, int series);
/* Of the keys, interpolated; NaN if there are none. */
double ws_series_quantile(const ws_weighing *weighing, int series, double fraction);
double ws_series_mean(const ws_weighing *weighing, int series);

/* The key is given as to printf. */
void ws_put_score(ws_scores *scores, ws_score_type type, double value, const char *format, ...)
    WS_PRINTF(4, 5);
/* Precisions at `count` even steps of recall. */
void ws_put_curve(ws_scores *scores, const double *precisions, int count, const char *format, ...)
    WS_PRINTF(4, 5);
void ws_put_note(ws_scores *scores, const char *format, ...) WS_PRINTF(2, 3);
/* Sensitivity, precision, F1 and the counts, from the verdicts tallied at `first_slot` onwards. */
void ws_put_verdicts(ws_scores *scores, const ws_weighing *weighing, int first_slot,
                     const char *prefix);

static inline double ws_ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

static inline double ws_percent(double part, double whole)
{
    return 100 * ws_ratio(part, whole);
}

/* F1. It is 0 if either is, even where the other has no value. */
static inline double ws_harmonic_mean(double a, double b)
{
    return a == 0 || b == 0 ? 0 : 2 * a * b / (a + b);
}

/* A mean that passes over NaN. All zeros is empty. */
typedef struct {
    double sum, count;
} ws_mean;

static inline void ws_mean_add(ws_mean *mean, double value)
{
    if (!isnan(value))
        *mean = (ws_mean){mean->sum + value, mean->count + 1};
}

static inline double ws_mean_value(ws_mean mean)
{
    return ws_ratio(mean.sum, mean.count);
}

#endif
