/* Scores the run: as a whole, in groups, and against another. */
#include "metrics/study.h"

#include <string.h>

#include "base/numeric.h"

enum { MAX_GROUPS = 1000, FEW_UNITS = 5, DISTANCE_BIN_M = 10, MAX_DISTANCE_BINS = 30 };

static ws_status new_weights(const metrics_study *study, int **weights)
{
    WS_TRY(WS_NEW(*weights, study->truth.count));
    for (size_t i = 0; i < study->truth.count; i++)
        (*weights)[i] = 1;
    return WS_OK;
}

static ws_bootstrap bootstrap_of(const metrics_study *study, const ws_units *units)
{
    return (ws_bootstrap){&study->scorer, units, study->resamples, (uint64_t)study->request->seed,
                          study->pool};
}

static ws_status score_frames(const metrics_study *study, const ws_evidence *evidence,
                              const int *weights, const ws_units *units, ws_scores *scores)
{
    ws_bootstrap bootstrap = bootstrap_of(study, units);
    WS_TRY(ws_scores_make(&study->scorer, evidence, weights, scores));
    return ws_bootstrap_intervals(&bootstrap, evidence, NULL, scores);
}

ws_status study_rescore(const metrics_study *study, const ws_score_options *options,
                        ws_evidence *evidence, ws_scores *scores)
{
    ws_scorer changed = study->scorer;
    changed.options = *options;
    WS_TRY(ws_evidence_gather(&changed, &study->run.pairs, study->pool, evidence));
    int *weights;
    WS_TRY(new_weights(study, &weights));
    ws_status status = ws_scores_make(&changed, evidence, weights, scores);
    free(weights);
    return status;
}

static ws_status compare_runs(metrics_study *study, const int *weights)
{
    metrics_run *other = &study->other;
    WS_TRY(ws_evidence_gather(&study->scorer, &other->pairs, study->pool, &other->evidence));
    WS_TRY(score_frames(study, &other->evidence, weights, &study->units, &other->scores));
    WS_TRY(ws_scores_make(&study->scorer, &study->run.evidence, weights, &study->lead));
    for (size_t i = 0; i < study->lead.list.count; i++)
        study->lead.list.items[i].value -= other->scores.list.items[i].value;
    ws_bootstrap bootstrap = bootstrap_of(study, &study->units);
    return ws_bootstrap_intervals(&bootstrap, &study->run.evidence, &other->evidence, &study->lead);
}

static ws_status add_group(metrics_study *study, const char *name, metrics_group **group)
{
    if (study->groups.count == MAX_GROUPS)
        return ws_fail(WS_ERR_LIMIT, "--by %s gives more than %d groups", study->request->by,
                       MAX_GROUPS);
    WS_TRY(WS_PUSH(&study->groups, (metrics_group){0}));
    *group = &study->groups.items[study->groups.count - 1];
    return ws_format(&(*group)->name, "%s", name);
}

static const char *const NO_GROUP = "(none)";

static ws_status name_group(const char *by, const ws_frame_pair *pair, ws_strings *names)
{
    const char *name = pair->truth->name, *sequence = ws_pair_sequence(pair);
    if (strcmp(by, "sequence") == 0 && (sequence || ws_path_name(name) == name))
        return ws_strings_add(names, "%s", sequence ? sequence : NO_GROUP);
    if (strcmp(by, "sequence") == 0)
        return ws_strings_add(names, "%.*s", (int)(ws_path_name(name) - name - 1), name);
    const ws_label_attribute *value = ws_attribute_find(&pair->truth->attributes, by);
    if (!value && pair->result)
        value = ws_attribute_find(&pair->result->attributes, by);
    if (value && !value->text)
        return ws_strings_add(names, "%.15g", value->number);
    return ws_strings_add(names, "%s", value ? value->text : NO_GROUP);
}

static int compare_groups(const void *a, const void *b)
{
    return ws_compare_naturally(((const metrics_group *)a)->name, ((const metrics_group *)b)->name);
}

static ws_status list_groups(metrics_study *study, ws_strings *names)
{
    const char *by = study->request->by;
    for (size_t i = 0; i < study->run.pairs.count; i++) {
        WS_TRY(name_group(by, &study->run.pairs.items[i], names));
        metrics_group *group = NULL;
        for (size_t k = 0; k < study->groups.count && !group; k++)
            if (strcmp(study->groups.items[k].name, names->items[i]) == 0)
                group = &study->groups.items[k];
        if (!group)
            WS_TRY(add_group(study, names->items[i], &group));
        group->frames++;
    }
    WS_SORT(&study->groups, compare_groups);
    if (study->groups.count == 1 && strcmp(study->groups.items[0].name, NO_GROUP) == 0)
        return ws_fail(WS_ERR_ARGUMENT, "--by: no frame has %s '%s'",
                       strcmp(by, "sequence") == 0 ? "a" : "the attribute", by);
    return WS_OK;
}

static ws_status score_by_frames(metrics_study *study, int *weights)
{
    ws_strings names = {0};
    ws_units units = {0};
    ws_status status = list_groups(study, &names);
    for (size_t g = 0; g < study->groups.count && status == WS_OK; g++) {
        metrics_group *group = &study->groups.items[g];
        for (size_t i = 0; i < names.count; i++)
            weights[i] = strcmp(names.items[i], group->name) == 0;
        status = ws_units_find(&study->run.pairs, weights, &units);
        if (status == WS_OK)
            status = score_frames(study, &study->run.evidence, weights, &units, &group->scores);
    }
    WS_RELEASE(&units.of_frame);
    ws_strings_release(&names);
    return status;
}

/* A bit for each bin that has a label. The last bin has no end. */
static unsigned occupied_bins(const metrics_study *study)
{
    unsigned bins = 0;
    for (size_t i = 0; i < study->truth.count; i++) {
        for (size_t k = 0; k < study->truth.items[i].labels.count; k++) {
            const ws_label *label = &study->truth.items[i].labels.items[k];
            double distance = ws_label_distance(label);
            if (!isnan(distance) && ws_scorer_in_range(&study->scorer, label))
                bins |= 1u << (int)WS_CLAMP(distance / DISTANCE_BIN_M, 0, MAX_DISTANCE_BINS - 1);
        }
    }
    return bins;
}

static ws_status score_bin(metrics_study *study, int bin, ws_evidence *evidence)
{
    ws_score_options options = study->scorer.options;
    options.near_m = fmax(options.near_m, bin * DISTANCE_BIN_M);
    if (bin < MAX_DISTANCE_BINS - 1)
        options.far_m = fmin(options.far_m, (bin + 1) * DISTANCE_BIN_M);
    char name[64];
    snprintf(name, sizeof name, "%g-%g", options.near_m, options.far_m);
    metrics_group *group;
    WS_TRY(add_group(study, name, &group));
    group->frames = (int)study->truth.count;
    WS_TRY(study_rescore(study, &options, evidence, &group->scores));
    ws_bootstrap bootstrap = bootstrap_of(study, &study->units);
    return ws_bootstrap_intervals(&bootstrap, evidence, NULL, &group->scores);
}

static ws_status score_by_distance(metrics_study *study)
{
    unsigned bins = occupied_bins(study);
    if (!study->scorer.protocol->knows_range || !bins)
        return ws_fail(WS_ERR_ARGUMENT, "--by distance needs labels with a box3d, a poly3d or a "
                                        "distance, and a kind that reads them");
    ws_evidence evidence = {0};
    ws_status status = WS_OK;
    for (int bin = 0; bin < MAX_DISTANCE_BINS && status == WS_OK; bin++)
        if (bins >> bin & 1)
            status = score_bin(study, bin, &evidence);
    ws_evidence_release(&evidence);
    return status;
}

static ws_status add_notes(metrics_study *study, const ws_strings *notes)
{
    for (size_t i = 0; i < notes->count; i++)
        WS_TRY(ws_strings_add(&study->notes, "%s", notes->items[i]));
    return WS_OK;
}

static ws_status score_all(metrics_study *study, int *weights)
{
    const metrics_request *request = study->request;
    metrics_run *run = &study->run;
    WS_TRY(ws_evidence_gather(&study->scorer, &run->pairs, study->pool, &run->evidence));
    WS_TRY(ws_units_find(&run->pairs, weights, &study->units));
    if (study->units.count > 1)
        study->resamples = request->resamples < 0 ? ws_bootstrap_usual_resamples(&run->evidence)
                                                  : request->resamples;
    WS_TRY(score_frames(study, &run->evidence, weights, &study->units, &run->scores));
    WS_TRY(add_notes(study, &run->scores.notes));
    if (study->resamples && study->units.sequences && study->units.count < FEW_UNITS)
        WS_TRY(ws_strings_add(&study->notes,
                              "the intervals rest on only %d sequences, and are "
                              "likely too narrow",
                              study->units.count));
    if (request->others.count)
        WS_TRY(compare_runs(study, weights));
    if (!request->by)
        return WS_OK;
    return strcmp(request->by, "distance") == 0 ? score_by_distance(study)
                                                : score_by_frames(study, weights);
}

ws_status study_score(metrics_study *study)
{
    WS_TRY(ws_scorer_prepare(&study->scorer, &study->truth, &study->run.results));
    WS_TRY(add_notes(study, &study->scorer.notes));
    int *weights;
    WS_TRY(new_weights(study, &weights));
    ws_status status = score_all(study, weights);
    free(weights);
    return status;
}

ws_status study_visit_mistakes(const metrics_study *study, mistake_visitor *visit, void *context)
{
    ws_trial trial = {0};
    ws_trial_scratch scratch = {0};
    ws_status status = WS_OK;
    for (size_t i = 0; i < study->run.pairs.count && status == WS_OK; i++) {
        const ws_frame_pair *pair = &study->run.pairs.items[i];
        const ws_frame_outcome *outcome = &study->run.evidence.frames.items[i];
        if (!outcome->missed && !outcome->false_alarms)
            continue;
        status = ws_trial_run(&study->scorer, pair->truth, pair->result, &scratch, &trial);
        for (size_t k = 0; k < trial.marks.count && status == WS_OK; k++)
            if (trial.marks.items[k].verdict == WS_MISSED ||
                trial.marks.items[k].verdict == WS_FALSE)
                status = visit(context, pair, &trial.marks.items[k]);
    }
    ws_trial_release(&trial);
    ws_trial_scratch_release(&scratch);
    return status;
}

static void release_run(metrics_run *run)
{
    ws_label_set_release(&run->results);
    WS_RELEASE(&run->pairs);
    ws_evidence_release(&run->evidence);
    ws_scores_release(&run->scores);
}

void study_release(metrics_study *study)
{
    for (size_t i = 0; i < study->groups.count; i++) {
        free(study->groups.items[i].name);
        ws_scores_release(&study->groups.items[i].scores);
    }
    WS_RELEASE(&study->groups);
    release_run(&study->run);
    release_run(&study->other);
    ws_scores_release(&study->lead);
    ws_label_set_release(&study->truth);
    ws_frame_index_destroy(study->image_index);
    ws_label_set_release(&study->images);
    ws_strings_release(&study->gaps.missing);
    ws_strings_release(&study->gaps.empty);
    ws_strings_release(&study->gaps.failed);
    ws_strings_release(&study->notes);
    WS_RELEASE(&study->units.of_frame);
    ws_scorer_release(&study->scorer);
    ws_pool_destroy(study->pool);
}
