/* KITTI's object benchmark: one frame.
 *
 * The official kit matches every frame again for each of 41 thresholds, which it knows only after a
 * first pass. Here a frame records how its counts change at each of its own scores, which serves
 * any thresholds, and so any resample. */
#include <string.h>

#include "base/numeric.h"
#include "eval/boxes.h"
#include "eval/rules/kitti.h"

typedef enum { ABSENT, COUNTED, IGNORED } role;

typedef struct {
    const ws_label *label;
    int class_index, neighbour_of;
    unsigned levels; /* a bit for each difficulty at which it counts */
    role role;
} object;

typedef struct {
    const ws_label *label;
    int class_index;
    double score, height_px, dont_care_share;
    bool in_range;
    role role; /* IGNORED is the kit's "small" */
    bool contested, taken;
} detection;

typedef struct {
    object *object;
    detection *detection;
    double overlap;
} contact;

typedef WS_ARRAY(contact) contacts;

typedef struct {
    const ws_scorer *scorer;
    ws_trial *trial;
    ws_kitti_task task;
    WS_ARRAY(object) objects;
    WS_ARRAY(detection) detections;
    WS_ARRAY(const detection *) ranked;
    contacts touching, close; /* in this view; and enough for this task. By object, in file order */
} frame_state;

typedef struct {
    int right, wrong;
    double similarity;
} counts;

/* The class for which this category is neither a miss nor a false alarm. */
static int neighbour_class(const ws_scorer *scorer, const ws_label *label)
{
    if (ws_label_is(label, "van"))
        return ws_scorer_class(scorer, "car");
    if (ws_label_is(label, "person_sitting"))
        return ws_scorer_class(scorer, "pedestrian");
    bool mutual = strcmp(scorer->protocol->name, "guindel") == 0;
    return mutual && ws_label_is(label, "car") ? ws_scorer_class(scorer, "van") : -1;
}

static ws_status add_object(frame_state *frame, const ws_label *label)
{
    object added = {label, ws_scorer_class(frame->scorer, label->category),
                    neighbour_class(frame->scorer, label), 0, ABSENT};
    if (added.class_index < 0 && added.neighbour_of < 0)
        return WS_OK;
    bool wanted =
        added.class_index >= 0 && !label->ignored && ws_scorer_in_range(frame->scorer, label);
    for (ws_difficulty level = WS_EASY; wanted && level <= WS_HARD; level++) {
        if (!ws_kitti_counts(label, level))
            continue;
        added.levels |= 1u << level;
        ws_trial_tally(frame->trial,
                       ws_kitti_object_slot((ws_kitti_task){added.class_index, WS_KITTI_2D, level}),
                       1);
    }
    return WS_PUSH(&frame->objects, added);
}

static double dont_care_share(const ws_trial *trial, ws_box2d box)
{
    double most = 0;
    for (size_t i = 0; i < trial->labels.count; i++) {
        const ws_label *label = trial->labels.items[i];
        double shared = label->ignored ? ws_box2d_shared_area(label->box2d, box) : 0;
        if (shared > 0 && ws_label_is(label, "DontCare"))
            most = fmax(most, shared / ws_box2d_area(box));
    }
    return most;
}

static ws_status add_detection(frame_state *frame, const ws_label *label)
{
    int class_index = ws_scorer_class(frame->scorer, label->category);
    const bool usable[WS_KITTI_VIEWS] = {label->box2d.x1 >= 0, label->has_box3d,
                                         label->has_box3d && !isnan(label->box3d.centre.y) &&
                                             label->box3d.height > 0};
    for (ws_kitti_view view = WS_KITTI_2D; class_index >= 0 && view < WS_KITTI_VIEWS; view++)
        ws_trial_tally(frame->trial,
                       ws_kitti_usable_slot((ws_kitti_task){class_index, view, WS_EASY}),
                       usable[view]);
    ws_trial_tally(frame->trial, WS_KITTI_WITHOUT_ALPHA,
                   !label->ignored &&
                       (isnan(label->alpha_rad) || ws_label_number(label, "oriented") == 0));
    return WS_PUSH(&frame->detections,
                   (detection){.label = label,
                               .class_index = class_index,
                               .score = ws_label_score(label),
                               .height_px = trunc(fabs(label->box2d.y2 - label->box2d.y1)),
                               .dont_care_share = dont_care_share(frame->trial, label->box2d),
                               .in_range = ws_scorer_in_range(frame->scorer, label)});
}

static double overlap_in(ws_kitti_view view, const ws_label *a, const ws_label *b)
{
    if (view == WS_KITTI_2D)
        return ws_box2d_overlap(a->box2d, b->box2d);
    if (!a->has_box3d || !b->has_box3d)
        return 0;
    return view == WS_KITTI_BEV ? ws_footprint_overlap(&a->box3d, &b->box3d)
                                : ws_box3d_overlap(&a->box3d, &b->box3d);
}

static ws_status link_touching(frame_state *frame)
{
    frame->touching.count = 0;
    for (size_t i = 0; i < frame->objects.count; i++) {
        for (size_t k = 0; k < frame->detections.count; k++) {
            contact pair = {&frame->objects.items[i], &frame->detections.items[k], 0};
            pair.overlap = overlap_in(frame->task.view, pair.object->label, pair.detection->label);
            if (pair.overlap > 0)
                WS_TRY(WS_PUSH(&frame->touching, pair));
        }
    }
    return WS_OK;
}

static double overlap_limit(const frame_state *frame)
{
    return frame->scorer->overlaps.items[frame->task.class_index];
}

/* As in the kit, a small detection takes part whatever its class. */
static void assign_roles(frame_state *frame)
{
    ws_kitti_task task = frame->task;
    for (size_t i = 0; i < frame->objects.count; i++) {
        object *o = &frame->objects.items[i];
        if (o->class_index == task.class_index)
            o->role = o->levels >> task.difficulty & 1 ? COUNTED : IGNORED;
        else
            o->role = o->neighbour_of == task.class_index ? IGNORED : ABSENT;
    }
    double min_height_px = ws_kitti_min_height(task.difficulty);
    for (size_t i = 0; i < frame->detections.count; i++) {
        detection *d = &frame->detections.items[i];
        d->role = d->height_px < min_height_px         ? IGNORED
                  : d->class_index == task.class_index ? COUNTED
                                                       : ABSENT;
        d->contested = d->taken = false;
    }
}

static ws_status link_close(frame_state *frame)
{
    frame->close.count = 0;
    for (size_t i = 0; i < frame->touching.count; i++) {
        contact pair = frame->touching.items[i];
        if (pair.overlap > overlap_limit(frame) && pair.object->role && pair.detection->role) {
            pair.detection->contested = true;
            WS_TRY(WS_PUSH(&frame->close, pair));
        }
    }
    return WS_OK;
}

/* What a detection is that no object takes. */
static bool is_false_if_free(const frame_state *frame, const detection *d)
{
    return d->role == COUNTED && d->in_range &&
           !(frame->task.view == WS_KITTI_2D && d->dont_care_share > overlap_limit(frame));
}

static bool has_higher_score(const contact *pair, const contact *best)
{
    return pair->detection->score > best->detection->score;
}

static bool is_closer(const contact *pair, const contact *best)
{
    return pair->detection->role == COUNTED &&
           (best->detection->role == IGNORED || pair->overlap > best->overlap);
}

/* The object at `*at` takes its best free detection, if there is one. Moves on to the next. */
static const contact *take_best(const frame_state *frame, size_t *at, double threshold,
                                bool (*is_better)(const contact *pair, const contact *best))
{
    const contact *best = NULL, *first = &frame->close.items[*at];
    for (; *at < frame->close.count && frame->close.items[*at].object == first->object; ++*at) {
        const contact *pair = &frame->close.items[*at];
        if (!pair->detection->taken && pair->detection->score >= threshold &&
            (!best || is_better(pair, best)))
            best = pair;
    }
    if (best)
        best->detection->taken = true;
    return best;
}

static bool is_true_positive(const contact *pair)
{
    return pair && pair->object->role == COUNTED && pair->detection->role == COUNTED;
}

static void free_detections(const frame_state *frame)
{
    for (size_t i = 0; i < frame->close.count; i++)
        frame->close.items[i].detection->taken = false;
}

static void offer_thresholds(const frame_state *frame)
{
    for (size_t at = 0; at < frame->close.count;) {
        const contact *pair = take_best(frame, &at, -INFINITY, has_higher_score);
        if (is_true_positive(pair))
            ws_trial_sample(frame->trial, ws_kitti_threshold_series(frame->task),
                            (ws_sample){.key = pair->detection->score});
    }
}

/* `wrong` is less by those that were taken; the caller counts every detection in once. */
static counts match_at(const frame_state *frame, double threshold)
{
    counts sum = {0};
    free_detections(frame);
    for (size_t at = 0; at < frame->close.count;) {
        const contact *pair = take_best(frame, &at, threshold, is_closer);
        sum.wrong -= pair && is_false_if_free(frame, pair->detection);
        if (!is_true_positive(pair))
            continue;
        sum.right++;
        double turn_rad = pair->object->label->alpha_rad - pair->detection->label->alpha_rad;
        if (frame->task.view == WS_KITTI_2D && !isnan(turn_rad))
            sum.similarity += (1 + cos(turn_rad)) / 2;
    }
    return sum;
}

static int compare_falling(const void *a, const void *b)
{
    return ws_order((*(const detection *const *)b)->score, (*(const detection *const *)a)->score);
}

/* Only a detection that is close to an object can change the matching. */
static void record_changes(const frame_state *frame)
{
    counts before = {0};
    for (size_t i = 0; i < frame->ranked.count; i++) {
        const detection *d = frame->ranked.items[i];
        counts now = d->contested ? match_at(frame, d->score) : before;
        ws_sample change = {.key = d->score,
                            .amount = now.similarity - before.similarity,
                            .right = (int16_t)(now.right - before.right),
                            .wrong =
                                (int16_t)(now.wrong - before.wrong + is_false_if_free(frame, d))};
        if (change.right || change.wrong || change.amount != 0)
            ws_trial_sample(frame->trial, ws_kitti_change_series(frame->task), change);
        before = now;
    }
}

/* With every detection let in. */
static void mark_outcomes(const frame_state *frame)
{
    free_detections(frame);
    size_t at = 0;
    for (size_t i = 0; i < frame->objects.count; i++) {
        const object *o = &frame->objects.items[i];
        bool linked = at < frame->close.count && frame->close.items[at].object == o;
        const contact *pair = linked ? take_best(frame, &at, -INFINITY, is_closer) : NULL;
        if (is_true_positive(pair)) {
            ws_trial_mark(frame->trial, WS_FOUND, o->label);
            ws_trial_mark(frame->trial, WS_RIGHT, pair->detection->label);
        } else if (!pair && o->role == COUNTED) {
            ws_trial_mark(frame->trial, WS_MISSED, o->label);
        }
    }
    for (size_t i = 0; i < frame->detections.count; i++)
        if (!frame->detections.items[i].taken &&
            is_false_if_free(frame, &frame->detections.items[i]))
            ws_trial_mark(frame->trial, WS_FALSE, frame->detections.items[i].label);
}

static ws_status judge_view(frame_state *frame)
{
    ws_kitti_task *task = &frame->task;
    WS_TRY(link_touching(frame));
    for (task->class_index = 0; task->class_index < (int)frame->scorer->classes.count;
         task->class_index++) {
        for (task->difficulty = WS_EASY; task->difficulty <= WS_HARD; task->difficulty++) {
            assign_roles(frame);
            WS_TRY(link_close(frame));
            offer_thresholds(frame);
            record_changes(frame);
            if (task->view == WS_KITTI_2D && task->difficulty == WS_MODERATE)
                mark_outcomes(frame);
        }
    }
    return WS_OK;
}

static int class_of(const ws_scorer *scorer, const ws_label *label)
{
    return ws_scorer_class(scorer, label->category);
}

static ws_status judge_frame(frame_state *frame)
{
    ws_trial *trial = frame->trial;
    for (size_t i = 0; i < trial->labels.count; i++)
        WS_TRY(add_object(frame, trial->labels.items[i]));
    for (size_t i = 0; i < trial->detections.count; i++)
        WS_TRY(add_detection(frame, trial->detections.items[i]));
    for (size_t i = 0; i < frame->detections.count; i++)
        WS_TRY(WS_PUSH(&frame->ranked, &frame->detections.items[i]));
    WS_SORT(&frame->ranked, compare_falling);
    for (frame->task.view = WS_KITTI_2D; frame->task.view < WS_KITTI_VIEWS; frame->task.view++)
        WS_TRY(judge_view(frame));
    return ws_trial_confuse_objects(frame->scorer, trial, ws_fit_of_boxes, class_of);
}

ws_status ws_kitti_judge(const ws_scorer *scorer, ws_trial *trial)
{
    frame_state frame = {.scorer = scorer, .trial = trial};
    ws_status status = judge_frame(&frame);
    WS_RELEASE(&frame.objects);
    WS_RELEASE(&frame.detections);
    WS_RELEASE(&frame.ranked);
    WS_RELEASE(&frame.touching);
    WS_RELEASE(&frame.close);
    return status;
}
