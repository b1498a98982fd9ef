/* The curb ahead of a parking camera (Panev IV-C and IV-D): whether each frame has one, and the
 * errors of its measures, in bins of true distance. */
#include "base/numeric.h"
#include "eval/rules/rules.h"

static const char *const MEASURES[] = {"distance", "height", "angle", "depth"};
enum { MEASURE_COUNT = WS_COUNT_OF(MEASURES), RELATIVE_MEASURES = 2, MAX_BINS = 200 };
/* All frames together have these slots, and then each bin. */
enum {
    CLEAR = WS_VERDICT_COUNT,
    MEASURED,
    ERROR_SUM = MEASURED + MEASURE_COUNT,
    SHARE_SUM = ERROR_SUM + MEASURE_COUNT,
    SLOTS_PER_BIN = SHARE_SUM + RELATIVE_MEASURES,
};
static const double BIN_M = 0.25, MAX_GAP_M = 2;

static double distance_of(const ws_label *curb)
{
    return ws_label_number(curb, "distance");
}

static bool is_curb_ahead(const ws_label *label)
{
    return ws_label_is(label, "road curb") && !isnan(distance_of(label));
}

static const ws_label *nearest_curb(const ws_label_list *labels)
{
    const ws_label *nearest = NULL;
    for (size_t i = 0; i < labels->count; i++)
        if (is_curb_ahead(labels->items[i]) &&
            (!nearest || distance_of(labels->items[i]) < distance_of(nearest)))
            nearest = labels->items[i];
    return nearest;
}

static void add_errors(ws_trial *trial, int slots, const ws_label *label, const ws_label *detection)
{
    for (int i = 0; i < MEASURE_COUNT; i++) {
        double truth = ws_label_number(label, MEASURES[i]);
        double error = fabs(ws_label_number(detection, MEASURES[i]) - truth);
        if (!isfinite(error))
            continue;
        ws_trial_tally(trial, slots + MEASURED + i, 1);
        ws_trial_tally(trial, slots + ERROR_SUM + i, error);
        if (i < RELATIVE_MEASURES && truth > 0)
            ws_trial_tally(trial, slots + SHARE_SUM + i, error / truth);
    }
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    const ws_label *label = nearest_curb(&trial->labels),
                   *detection = nearest_curb(&trial->detections);
    if (label ? label->ignored || !ws_scorer_in_range(scorer, label)
              : detection && !ws_scorer_in_range(scorer, detection))
        return WS_OK;
    bool paired =
        label && detection && fabs(distance_of(label) - distance_of(detection)) <= MAX_GAP_M;
    ws_trial_tally(trial, CLEAR, !label && !detection);
    if (detection)
        ws_trial_mark(trial, paired ? WS_RIGHT : WS_FALSE, detection);
    if (!label)
        return WS_OK;
    int bin_slots =
        (1 + (int)WS_CLAMP(distance_of(label) / BIN_M, 0, MAX_BINS - 1)) * SLOTS_PER_BIN;
    ws_trial_mark(trial, paired ? WS_FOUND : WS_MISSED, label);
    ws_trial_tally(trial, bin_slots + (paired ? WS_FOUND : WS_MISSED), 1);
    if (paired) {
        add_errors(trial, 0, label, detection);
        add_errors(trial, bin_slots, label, detection);
    }
    return WS_OK;
}

static void put_errors(const ws_weighing *weighing, int slots, const char *prefix,
                       ws_scores *scores)
{
    for (int i = 0; i < MEASURE_COUNT; i++) {
        double count = ws_total(weighing, slots + MEASURED + i);
        ws_put_score(scores, WS_ERROR_SIZE,
                     ws_ratio(ws_total(weighing, slots + ERROR_SUM + i), count), "%s%s_error",
                     prefix, MEASURES[i]);
        if (i < RELATIVE_MEASURES)
            ws_put_score(scores, WS_ERROR_RATE,
                         ws_percent(ws_total(weighing, slots + SHARE_SUM + i), count),
                         "%s%s_percent", prefix, MEASURES[i]);
    }
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    (void)scorer;
    double right = ws_total(weighing, WS_FOUND) + ws_total(weighing, CLEAR);
    double wrong = ws_total(weighing, WS_MISSED) + ws_total(weighing, WS_FALSE);
    ws_put_score(scores, WS_MERIT, ws_percent(right, right + wrong), "accuracy");
    ws_put_verdicts(scores, weighing, 0, "");
    put_errors(weighing, 0, "", scores);
    for (int bin = 0; bin < MAX_BINS; bin++) {
        int slots = (bin + 1) * SLOTS_PER_BIN;
        if (ws_overall(weighing, slots + WS_FOUND) + ws_overall(weighing, slots + WS_MISSED) == 0)
            continue;
        char prefix[48] = "";
        if (!scores->values_only)
            snprintf(prefix, sizeof prefix, "bins\t%.2f-%.2f\t", bin * BIN_M, (bin + 1) * BIN_M);
        put_errors(weighing, slots, prefix, scores);
        ws_put_score(scores, WS_COUNT, ws_total(weighing, slots + WS_FOUND), "%sfound", prefix);
        ws_put_score(scores, WS_COUNT, ws_total(weighing, slots + WS_MISSED), "%smissed", prefix);
    }
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth, (void)results;
    return ws_format(&scorer->rule,
                     "each frame's nearest curb, if within 2 m of the true distance; "
                     "mean absolute errors, in metres and degrees");
}

const ws_protocol WS_CURB_POSITION_PROTOCOLS[] = {
    {.kind = "positions",
     .name = "panev",
     .attributes = WS_NAMES("distance", "height", "angle", "depth"),
     .knows_range = true,
     .whole_image = true,
     .keeps = is_curb_ahead,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
