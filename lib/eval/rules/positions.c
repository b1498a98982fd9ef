/* Where objects are and which way they face, against 3D boxes (Guindel 6.2). */
#include "base/numeric.h"
#include "eval/boxes.h"
#include "eval/rules/rules.h"

/* Each class has these series, after those of all classes together. */
enum { GROUND_ERROR, DEPTH_ERROR, YAW_ERROR, AXIS_ERROR, SERIES_PER_CLASS };
/* And these slots, after its verdicts. */
enum { ORIENTED = WS_VERDICT_COUNT, AXIS_CLOSE, SLOTS_PER_CLASS };

static const double MAX_CENTRE_GAP_M = 2, CLOSE_AXIS_DEG = 5;

typedef struct {
    size_t label, detection;
    double fit;
} candidate;

typedef WS_ARRAY(candidate) candidates;

static double ground_gap(const ws_label *a, const ws_label *b)
{
    return hypot(a->box3d.centre.x - b->box3d.centre.x, a->box3d.centre.z - b->box3d.centre.z);
}

static bool is_classless(const ws_label *detection)
{
    return ws_label_is(detection, "obstacle");
}

static double fit_of(const ws_scorer *scorer, const ws_label *label, const ws_label *detection)
{
    if (!label->has_box3d || !detection->has_box3d ||
        !(is_classless(detection) || ws_label_is(label, detection->category)))
        return 0;
    if (label->has_box2d && detection->has_box2d && !scorer->options.by_centre)
        return ws_fit_of_boxes(scorer, label, detection);
    double gap = ground_gap(label, detection);
    return gap <= MAX_CENTRE_GAP_M ? 1 / (1 + gap) : 0;
}

static int compare_candidates(const void *first, const void *second)
{
    const candidate *a = first, *b = second;
    if (a->fit != b->fit)
        return ws_order(b->fit, a->fit);
    return a->label != b->label ? ws_order((double)a->label, (double)b->label)
                                : ws_order((double)a->detection, (double)b->detection);
}

static ws_status list_candidates(const ws_scorer *scorer, const ws_trial *trial, candidates *list)
{
    for (size_t i = 0; i < trial->labels.count; i++) {
        for (size_t k = 0; k < trial->detections.count; k++) {
            double fit = fit_of(scorer, trial->labels.items[i], trial->detections.items[k]);
            if (fit > 0)
                WS_TRY(WS_PUSH(list, (candidate){i, k, fit}));
        }
    }
    WS_SORT(list, compare_candidates);
    return WS_OK;
}

static bool counts(const ws_scorer *scorer, const ws_label *label)
{
    return label->has_box3d && !label->ignored && ws_scorer_class(scorer, label->category) >= 0 &&
           ws_scorer_in_range(scorer, label) &&
           ws_kitti_counts(label, (ws_difficulty)scorer->options.difficulty);
}

static void mark(ws_trial *trial, int class_index, ws_verdict verdict, const ws_label *label)
{
    ws_trial_mark(trial, verdict, label);
    if (class_index >= 0)
        ws_trial_tally(trial, (class_index + 1) * SLOTS_PER_CLASS + (int)verdict, 1);
}

/* `group` is 0 for all classes, or one more than a class's place. */
static void add_errors(ws_trial *trial, int group, const ws_label *label, const ws_label *detection)
{
    int series = group * SERIES_PER_CLASS, slots = group * SLOTS_PER_CLASS;
    double too_far_m = detection->box3d.centre.z - label->box3d.centre.z;
    ws_trial_sample(trial, series + GROUND_ERROR, (ws_sample){.key = ground_gap(label, detection)});
    ws_trial_sample(trial, series + DEPTH_ERROR, (ws_sample){.key = too_far_m});
    if (ws_label_number(detection, "oriented") == 0)
        return;
    double turn_deg = ws_degrees(detection->box3d.rotation_y_rad - label->box3d.rotation_y_rad);
    double axis_deg = fabs(remainder(turn_deg, 90));
    ws_trial_sample(trial, series + YAW_ERROR, (ws_sample){.key = fabs(remainder(turn_deg, 360))});
    ws_trial_sample(trial, series + AXIS_ERROR, (ws_sample){.key = axis_deg});
    ws_trial_tally(trial, slots + ORIENTED, 1);
    ws_trial_tally(trial, slots + AXIS_CLOSE, axis_deg < CLOSE_AXIS_DEG);
}

static void judge_pair(const ws_scorer *scorer, ws_trial *trial, const ws_label *label,
                       const ws_label *detection)
{
    if (!counts(scorer, label))
        return;
    int class_index = ws_scorer_class(scorer, label->category);
    mark(trial, class_index, WS_FOUND, label);
    mark(trial, class_index, WS_RIGHT, detection);
    add_errors(trial, 0, label, detection);
    add_errors(trial, class_index + 1, label, detection);
}

/* Walls and poles are obstacles too, and have no labels; nor has what lies in a DontCare box. */
static void judge_leftover(const ws_scorer *scorer, ws_trial *trial, const ws_label *detection)
{
    int class_index = ws_scorer_class(scorer, detection->category);
    bool excused = class_index < 0;
    for (size_t i = 0; i < trial->labels.count && detection->has_box2d; i++)
        excused |= trial->labels.items[i]->ignored &&
                   2 * ws_box2d_shared_area(trial->labels.items[i]->box2d, detection->box2d) >
                       ws_box2d_area(detection->box2d);
    if (detection->has_box3d && ws_scorer_in_range(scorer, detection))
        mark(trial, class_index, excused ? WS_DROPPED : WS_FALSE, detection);
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    const ws_label_list *labels = &trial->labels, *detections = &trial->detections;
    bool *taken;
    WS_TRY(WS_NEW(taken, labels->count + detections->count));
    bool *used = taken + labels->count;
    candidates list = {0};
    ws_status status = list_candidates(scorer, trial, &list);
    for (size_t i = 0; i < list.count; i++) {
        candidate pair = list.items[i];
        if (taken[pair.label] || used[pair.detection])
            continue;
        taken[pair.label] = used[pair.detection] = true;
        judge_pair(scorer, trial, labels->items[pair.label], detections->items[pair.detection]);
    }
    for (size_t i = 0; i < labels->count; i++)
        if (!taken[i] && counts(scorer, labels->items[i]))
            mark(trial, ws_scorer_class(scorer, labels->items[i]->category), WS_MISSED,
                 labels->items[i]);
    for (size_t i = 0; i < detections->count; i++)
        if (!used[i])
            judge_leftover(scorer, trial, detections->items[i]);
    WS_RELEASE(&list);
    free(taken);
    return status;
}

static void put_group(const ws_weighing *weighing, int group, const char *prefix, ws_scores *scores)
{
    int series = group * SERIES_PER_CLASS, slots = group * SLOTS_PER_CLASS;
    double found = ws_total(weighing, slots + WS_FOUND);
    double labels = found + ws_total(weighing, slots + WS_MISSED);
    ws_put_score(scores, WS_ERROR_SIZE, ws_series_quantile(weighing, series + GROUND_ERROR, 0.5),
                 "%smedian_error", prefix);
    ws_put_score(scores, WS_ERROR_SIZE, ws_series_mean(weighing, series + GROUND_ERROR),
                 "%smean_error", prefix);
    ws_put_score(scores, WS_ERROR_SIZE, ws_series_quantile(weighing, series + YAW_ERROR, 0.5),
                 "%smedian_yaw_error", prefix);
    ws_put_score(scores, WS_ERROR_SIZE, ws_series_quantile(weighing, series + AXIS_ERROR, 0.5),
                 "%smedian_axis_error", prefix);
    ws_put_score(
        scores, WS_MERIT,
        ws_percent(ws_total(weighing, slots + AXIS_CLOSE), ws_total(weighing, slots + ORIENTED)),
        "%saxis_within_5", prefix);
    if (group == 0)
        return;
    ws_put_score(scores, WS_MERIT, ws_percent(found, labels), "%ssensitivity", prefix);
    ws_put_score(scores, WS_COUNT, labels, "%slabels", prefix);
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    put_group(weighing, 0, "", scores);
    ws_put_score(scores, WS_ERROR_SIZE, ws_series_quantile(weighing, GROUND_ERROR, 0.9),
                 "p90_error");
    ws_put_score(scores, WS_BIAS, ws_series_quantile(weighing, DEPTH_ERROR, 0.5),
                 "median_depth_bias");
    ws_put_verdicts(scores, weighing, 0, "");
    for (size_t i = 0; i < scorer->classes.count; i++)
        put_group(weighing, (int)i + 1, ws_class_prefix_of(scorer, i).text, scores);
}

static bool has_any(const ws_label_set *set, bool (*test)(const ws_label *label))
{
    for (size_t i = 0; i < set->count; i++)
        for (size_t k = 0; k < set->items[i].labels.count; k++)
            if (test(&set->items[i].labels.items[k]))
                return true;
    return false;
}

static bool is_solid(const ws_label *label)
{
    return label->has_box3d;
}

static ws_status add_solid_classes(ws_scorer *scorer, const ws_label_set *truth)
{
    for (size_t i = 0; i < truth->count; i++)
        for (size_t k = 0; k < truth->items[i].labels.count; k++)
            if (is_solid(&truth->items[i].labels.items[k]))
                WS_TRY(ws_scorer_add_class(scorer, truth->items[i].labels.items[k].category));
    WS_SORT(&scorer->classes, ws_compare_strings_naturally);
    return WS_OK;
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    static const char *const LEVELS[] = {"; easy objects", "; moderate objects", "; hard objects",
                                         ""};
    const ws_protocol *curbs = WS_CURB_POSITION_PROTOCOLS;
    if (has_any(truth, curbs->keeps) &&
        (!has_any(truth, is_solid) ||
         (!has_any(results, is_solid) && has_any(results, curbs->keeps)))) {
        scorer->protocol = curbs;
        return curbs->prepare(scorer, truth, results);
    }
    WS_TRY(scorer->options.classes ? ws_scorer_add_classes(scorer, scorer->options.classes)
                                   : add_solid_classes(scorer, truth));
    return ws_format(&scorer->rule,
                     "objects pair by %scentres within 2 m; errors are in the ground "
                     "plane, in metres and degrees%s",
                     scorer->options.by_centre ? "" : "2D overlap of 0.5, or else by ",
                     LEVELS[scorer->options.difficulty]);
}

static bool keeps(const ws_label *label)
{
    return label->has_box3d || (label->ignored && label->has_box2d) ||
           WS_CURB_POSITION_PROTOCOLS->keeps(label);
}

const ws_protocol WS_POSITION_PROTOCOLS[] = {
    {.kind = "positions",
     .name = "wayside",
     .alias = "guindel",
     .attributes =
         WS_NAMES("oriented", "occluded", "truncated", "distance", "angle", "height", "depth"),
     .knows_range = true,
     .whole_image = true,
     .keeps = keeps,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
