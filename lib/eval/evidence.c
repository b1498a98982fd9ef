#include "eval/evidence.h"

#include <string.h>

#include "base/numeric.h"
#include "base/random.h"

enum { BATCH_FRAMES = 128 };

typedef struct {
    const ws_scorer *scorer;
    const ws_frame_pair *pairs; /* of this batch */
    ws_trial trials[BATCH_FRAMES];
    ws_trial_scratch *scratch;
} batch;

static void judge_frame(void *context, int index, int worker)
{
    batch *work = context;
    ws_trial *trial = &work->trials[index];
    const ws_frame_pair *pair = &work->pairs[index];
    trial->status =
        ws_trial_run(work->scorer, pair->truth, pair->result, &work->scratch[worker], trial);
}

static ws_status pad(ws_doubles *values, size_t count)
{
    while (values->count < count)
        WS_TRY(WS_PUSH(values, 0));
    return WS_OK;
}

/* Rounded, so that the last bits of another machine's arithmetic seldom show. */
static uint64_t mixed(uint64_t hash, double value)
{
    return ws_hash(hash + 1 + (uint64_t)llround(WS_CLAMP(value, -1e12, 1e12) * 1e6));
}

static uint32_t digest_of(const ws_trial *trial)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < trial->tallies.count; i++)
        sum += mixed((uint64_t)trial->tallies.items[i].slot << 48, trial->tallies.items[i].amount);
    for (size_t i = 0; i < trial->samples.count; i++) {
        const ws_filed_sample *filed = &trial->samples.items[i];
        ws_sample s = filed->sample;
        sum +=
            mixed(mixed(mixed((uint64_t)filed->series << 48, s.key), s.amount + s.right), s.wrong);
    }
    return (uint32_t)sum;
}

static ws_status file_tallies(const ws_trial *trial, int frame, ws_evidence *evidence)
{
    ws_frame_outcome outcome = {.loss = trial->loss, .digest = digest_of(trial)};
    for (size_t i = 0; i < trial->tallies.count; i++) {
        ws_tally tally = trial->tallies.items[i];
        tally.frame = frame;
        WS_TRY(WS_PUSH(&evidence->tallies, tally));
        WS_TRY(pad(&evidence->totals, (size_t)tally.slot + 1));
        evidence->totals.items[tally.slot] += tally.amount;
        outcome.missed += tally.slot == WS_MISSED ? (int)tally.amount : 0;
        outcome.false_alarms += tally.slot == WS_FALSE ? (int)tally.amount : 0;
    }
    return WS_PUSH(&evidence->frames, outcome);
}

static ws_status file_samples(const ws_trial *trial, int frame, ws_evidence *evidence)
{
    for (size_t i = 0; i < trial->samples.count; i++) {
        ws_filed_sample filed = trial->samples.items[i];
        filed.sample.frame = frame;
        while (evidence->series.count <= (size_t)filed.series)
            WS_TRY(WS_PUSH(&evidence->series, (ws_series){0}));
        WS_TRY(WS_PUSH(&evidence->series.items[filed.series], filed.sample));
    }
    return WS_OK;
}

static ws_status file_confusion(const ws_trial *trial, size_t classes, ws_doubles *matrix)
{
    for (size_t i = 0; i < trial->confusion.count; i++) {
        ws_confusion_cell cell = trial->confusion.items[i];
        size_t row = cell.truth < 0 ? classes : (size_t)cell.truth;
        size_t column = cell.given < 0 ? classes : (size_t)cell.given;
        WS_TRY(pad(matrix, (classes + 1) * (classes + 1)));
        matrix->items[row * (classes + 1) + column] += cell.count;
    }
    return WS_OK;
}

static ws_status judge_frames(batch *work, const ws_frame_pairs *pairs, ws_pool *pool,
                              ws_evidence *evidence)
{
    for (size_t first = 0; first < pairs->count; first += BATCH_FRAMES) {
        int count = (int)WS_MIN(pairs->count - first, BATCH_FRAMES);
        work->pairs = pairs->items + first;
        ws_pool_run(pool, count, judge_frame, work);
        for (int i = 0; i < count; i++) {
            const ws_trial *trial = &work->trials[i];
            if (trial->status != WS_OK) /* again, to have the failure's text on this thread */
                judge_frame(work, i, 0);
            WS_TRY(trial->status);
            WS_TRY(file_tallies(trial, (int)first + i, evidence));
            WS_TRY(file_samples(trial, (int)first + i, evidence));
            WS_TRY(file_confusion(trial, work->scorer->classes.count, &evidence->confusion));
        }
    }
    return WS_OK;
}

/* A merge sort, because equal scores must stay in frame order and qsort does not promise that.
 * `spare` has room for half the items. */
static void sort_samples(ws_sample *items, size_t count, ws_sample *spare)
{
    if (count < 2)
        return;
    size_t half = count / 2, left = 0, right = half;
    sort_samples(items, half, spare);
    sort_samples(items + half, count - half, spare);
    memcpy(spare, items, half * sizeof *items);
    ws_sample *out = items;
    while (left < half && right < count) {
        bool later_first = items[right].key > spare[left].key;
        *out++ = *(later_first ? &items[right] : &spare[left]);
        right += later_first;
        left += !later_first;
    }
    memcpy(out, spare + left, (half - left) * sizeof *items);
}

typedef struct {
    ws_series *series;
    ws_sample *spare;
    size_t spare_each;
} sorting;

static void sort_one_series(void *context, int index, int worker)
{
    const sorting *work = context;
    sort_samples(work->series[index].items, work->series[index].count,
                 work->spare + (size_t)worker * work->spare_each);
}

static ws_status sort_series(ws_evidence *evidence, ws_pool *pool)
{
    sorting work = {.series = evidence->series.items};
    for (size_t i = 0; i < evidence->series.count; i++)
        work.spare_each = WS_MAX(work.spare_each, work.series[i].count / 2);
    WS_TRY(WS_NEW(work.spare, work.spare_each * (size_t)ws_pool_size(pool)));
    ws_pool_run(pool, (int)evidence->series.count, sort_one_series, &work);
    free(work.spare);
    return WS_OK;
}

ws_status ws_evidence_gather(const ws_scorer *scorer, const ws_frame_pairs *pairs, ws_pool *pool,
                             ws_evidence *evidence)
{
    ws_evidence_release(evidence);
    batch work = {.scorer = scorer};
    WS_TRY(WS_NEW(work.scratch, (size_t)ws_pool_size(pool)));
    ws_status status = judge_frames(&work, pairs, pool, evidence);
    for (int i = 0; i < BATCH_FRAMES; i++)
        ws_trial_release(&work.trials[i]);
    for (int i = 0; i < ws_pool_size(pool); i++)
        ws_trial_scratch_release(&work.scratch[i]);
    free(work.scratch);
    return status == WS_OK ? sort_series(evidence, pool) : status;
}

size_t ws_evidence_size(const ws_evidence *evidence)
{
    size_t size = evidence->tallies.count + evidence->frames.count;
    for (size_t i = 0; i < evidence->series.count; i++)
        size += evidence->series.items[i].count;
    return size;
}

void ws_evidence_release(ws_evidence *evidence)
{
    for (size_t i = 0; i < evidence->series.count; i++)
        WS_RELEASE(&evidence->series.items[i]);
    WS_RELEASE(&evidence->series);
    WS_RELEASE(&evidence->frames);
    WS_RELEASE(&evidence->tallies);
    WS_RELEASE(&evidence->totals);
    WS_RELEASE(&evidence->confusion);
}
