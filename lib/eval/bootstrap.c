#include "eval/bootstrap.h"

#include <stdatomic.h>
#include <string.h>

#include "base/numeric.h"
#include "base/random.h"

enum { MOST_RESAMPLES = 1000, FEWEST_RESAMPLES = 200, USUAL_WORK = 50 * 1000 * 1000 };
static const double TAIL = 0.025;

const char *ws_pair_sequence(const ws_frame_pair *pair)
{
    return pair->truth->video_name || !pair->result ? pair->truth->video_name
                                                    : pair->result->video_name;
}

typedef struct {
    const char *sequence;
    int frame;
} member;

static int compare_members(const void *first, const void *second)
{
    const member *a = first, *b = second;
    int order = strcmp(a->sequence ? a->sequence : "", b->sequence ? b->sequence : "");
    return order ? order : a->frame - b->frame;
}

static bool starts_sequence(const member *members, size_t i)
{
    return members[i].sequence &&
           (!i || !ws_same_text(members[i].sequence, members[i - 1].sequence));
}

ws_status ws_units_find(const ws_frame_pairs *pairs, const int *weights, ws_units *units)
{
    member *members;
    WS_TRY(WS_RESIZE(&units->of_frame, pairs->count));
    WS_TRY(WS_NEW(members, pairs->count));
    size_t count = 0, sequences = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        units->of_frame.items[i] = -1;
        if (weights[i])
            members[count++] = (member){ws_pair_sequence(&pairs->items[i]), (int)i};
    }
    qsort(members, count, sizeof *members, compare_members);
    for (size_t i = 0; i < count; i++)
        sequences += starts_sequence(members, i);
    units->sequences = sequences > 1;
    units->count = 0;
    for (size_t i = 0; i < count; i++) {
        units->count += !units->sequences || !members[i].sequence || starts_sequence(members, i);
        units->of_frame.items[members[i].frame] = units->count - 1;
    }
    free(members);
    return WS_OK;
}

int ws_bootstrap_usual_resamples(const ws_evidence *evidence)
{
    size_t affordable = USUAL_WORK / (ws_evidence_size(evidence) + 1) / 100 * 100;
    return (int)WS_CLAMP(affordable, FEWEST_RESAMPLES, MOST_RESAMPLES);
}

typedef struct {
    const ws_bootstrap *bootstrap;
    const ws_evidence *evidence, *other;
    size_t score_count;
    float *values; /* by score, then by resample */
    atomic_bool failed;
} resampling;

/* `weights` is zeroed, with room for the frames and then the units. */
static void draw_weights(const ws_bootstrap *bootstrap, int index, int *weights)
{
    const ws_units *units = bootstrap->units;
    int *drawn = weights + units->of_frame.count;
    ws_random random = {ws_hash(ws_hash(bootstrap->seed) + (uint64_t)index)};
    for (int i = 0; i < units->count; i++)
        drawn[ws_random_index(&random, (size_t)units->count)]++;
    for (size_t i = 0; i < units->of_frame.count; i++)
        weights[i] = units->of_frame.items[i] < 0 ? 0 : drawn[units->of_frame.items[i]];
}

static ws_status add_values(const resampling *work, const ws_evidence *evidence, const int *weights,
                            int index, float sign)
{
    ws_scores scores = {.values_only = true};
    ws_status status = ws_scores_make(work->bootstrap->scorer, evidence, weights, &scores);
    for (size_t i = 0; status == WS_OK && i < work->score_count; i++)
        work->values[i * (size_t)work->bootstrap->resamples + (size_t)index] +=
            sign * (float)scores.list.items[i].value;
    ws_scores_release(&scores);
    return status;
}

static void resample(void *context, int index, int worker)
{
    (void)worker;
    resampling *work = context;
    const ws_units *units = work->bootstrap->units;
    int *weights;
    ws_status status = WS_NEW(weights, units->of_frame.count + (size_t)units->count);
    if (status == WS_OK) {
        draw_weights(work->bootstrap, index, weights);
        status = add_values(work, work->evidence, weights, index, 1);
    }
    if (status == WS_OK && work->other)
        status = add_values(work, work->other, weights, index, -1);
    if (status != WS_OK)
        work->failed = true;
    free(weights);
}

/* A draw may hold no object of a rare class, and then has no value. */
static void set_interval(float *values, int resamples, ws_score *score)
{
    size_t count = 0;
    for (int i = 0; i < resamples; i++)
        if (!isnan(values[i]))
            values[count++] = values[i];
    score->low = ws_quantile(values, count, TAIL);
    score->high = ws_quantile(values, count, 1 - TAIL);
}

ws_status ws_bootstrap_intervals(const ws_bootstrap *bootstrap, const ws_evidence *evidence,
                                 const ws_evidence *other, ws_scores *scores)
{
    size_t resamples = (size_t)bootstrap->resamples;
    if (bootstrap->units->count < 2 || !resamples)
        return WS_OK;
    resampling work = {bootstrap, evidence, other, scores->list.count, NULL, false};
    WS_TRY(WS_NEW(work.values, work.score_count * resamples));
    ws_pool_run(bootstrap->pool, bootstrap->resamples, resample, &work);
    for (size_t i = 0; i < work.score_count; i++)
        if (scores->list.items[i].type != WS_COUNT)
            set_interval(work.values + i * resamples, bootstrap->resamples, &scores->list.items[i]);
    free(work.values);
    return work.failed ? ws_fail_memory() : WS_OK;
}
