/* KITTI's object benchmark (Geiger et al. 2012): average precision and orientation similarity,
 * with the official kit's way of picking thresholds. */
#include "eval/rules/kitti.h"

#include <string.h>

#include "eval/boxes.h"
#include "eval/rules/rules.h"

enum { STEPS = 40, POINTS = STEPS + 1, STEPS_PER_R11_POINT = 4, R11_POINTS = 11 };

static const char *const VIEWS[] = {"2d", "bev", "3d"};
static const char *const LEVELS[] = {"easy", "moderate", "hard"};

/* A score is passed over while the next true positive would come nearer to the recall sought. */
static int pick_thresholds(const ws_weighing *weighing, ws_kitti_task task, double *thresholds)
{
    const ws_series *hits = ws_series_at(weighing, ws_kitti_threshold_series(task));
    double objects = ws_total(weighing, ws_kitti_object_slot(task)), sought = 0;
    long reached = 0, next = 1, kept = 0;
    int count = 0;
    size_t last = 0;
    for (size_t i = 0; i < hits->count; i++) {
        int weight = weighing->weights[hits->items[i].frame];
        reached += weight;
        last = weight ? i : last;
        while (next <= reached && count < POINTS) {
            thresholds[count++] = hits->items[i].key;
            kept = next;
            sought += 1.0 / STEPS;
            next = (long)fmax((double)kept + 1, sought * objects - 2);
            while ((double)(next + 1) / objects - sought < sought - (double)next / objects)
                next++;
        }
    }
    if (kept < reached && count < POINTS)
        thresholds[count++] = hits->items[last].key;
    return count;
}

typedef struct {
    double precision[POINTS], similarity[POINTS];
} curves;

static curves trace_curves(const ws_weighing *weighing, ws_kitti_task task)
{
    curves traced = {0};
    double thresholds[POINTS], similarity = 0;
    int count = pick_thresholds(weighing, task, thresholds);
    const ws_series *changes = ws_series_at(weighing, ws_kitti_change_series(task));
    long right = 0, wrong = 0;
    size_t at = 0;
    for (int k = 0; k < count; k++) {
        for (; at < changes->count && changes->items[at].key >= thresholds[k]; at++) {
            const ws_sample *change = &changes->items[at];
            long weight = weighing->weights[change->frame];
            right += weight * change->right;
            wrong += weight * change->wrong;
            similarity += (double)weight * change->amount;
        }
        if (right + wrong > 0) {
            traced.precision[k] = (double)right / (double)(right + wrong);
            traced.similarity[k] = similarity / (double)(right + wrong);
        }
    }
    for (int k = count - 2; k >= 0; k--) {
        traced.precision[k] = fmax(traced.precision[k], traced.precision[k + 1]);
        traced.similarity[k] = fmax(traced.similarity[k], traced.similarity[k + 1]);
    }
    return traced;
}

typedef struct {
    const ws_scorer *scorer;
    const ws_weighing *weighing;
    ws_scores *scores;
} summary;

/* `curve` is NULL for a task that the detections cannot be scored on. */
static void put_task(const summary *to, ws_kitti_task task, const char *view, const double *curve)
{
    const char *name = to->scorer->classes.items[task.class_index],
               *level = LEVELS[task.difficulty];
    double r11 = curve ? 0 : NAN, r40 = r11;
    for (int k = 0; curve && k < POINTS; k++) {
        r11 += k % STEPS_PER_R11_POINT ? 0 : 100 * curve[k] / R11_POINTS;
        r40 += k ? 100 * curve[k] / STEPS : 0;
    }
    double objects = curve ? ws_total(to->weighing, ws_kitti_object_slot(task)) : NAN;
    ws_put_score(to->scores, WS_MERIT, r11, "%s\t%s\t%s\tr11", name, view, level);
    ws_put_score(to->scores, WS_MERIT, r40, "%s\t%s\t%s\tr40", name, view, level);
    ws_put_score(to->scores, WS_COUNT, objects, "%s\t%s\t%s\tn_gt", name, view, level);
    if (curve)
        ws_put_curve(to->scores, curve, POINTS, "%s\t%s\t%s\tcurve", name, view, level);
}

static void put_view(const summary *to, ws_kitti_task task)
{
    bool usable = ws_overall(to->weighing, ws_kitti_usable_slot(task)) > 0;
    bool oriented = usable && ws_overall(to->weighing, WS_KITTI_WITHOUT_ALPHA) == 0;
    curves traced[WS_KITTI_LEVELS];
    for (task.difficulty = WS_EASY; task.difficulty <= WS_HARD; task.difficulty++) {
        traced[task.difficulty] = trace_curves(to->weighing, task);
        put_task(to, task, VIEWS[task.view], usable ? traced[task.difficulty].precision : NULL);
    }
    for (task.difficulty = WS_EASY; task.view == WS_KITTI_2D && task.difficulty <= WS_HARD;
         task.difficulty++)
        put_task(to, task, "aos", oriented ? traced[task.difficulty].similarity : NULL);
}

static void put_notes(const summary *to, ws_kitti_task task)
{
    const char *name = to->scorer->classes.items[task.class_index];
    bool scored = false;
    for (task.view = WS_KITTI_2D; task.view < WS_KITTI_VIEWS; task.view++)
        scored |= ws_overall(to->weighing, ws_kitti_usable_slot(task)) > 0;
    if (!scored)
        ws_put_note(to->scores, "%s is not scored, as nothing of that class was detected", name);
    for (task.difficulty = WS_EASY; scored && task.difficulty <= WS_HARD; task.difficulty++) {
        double objects = ws_total(to->weighing, ws_kitti_object_slot(task));
        if (objects <= STEPS)
            ws_put_note(
                to->scores,
                "%s %s has only %.0f objects: with 40 or fewer the official AP cannot reach "
                "100, and here R40 ends at %.1f",
                name, LEVELS[task.difficulty], objects, 100 * fmax(objects - 1, 0) / STEPS);
    }
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    summary to = {scorer, weighing, scores};
    for (ws_kitti_task task = {0}; task.class_index < (int)scorer->classes.count;
         task.class_index++) {
        for (task.view = WS_KITTI_2D; task.view < WS_KITTI_VIEWS; task.view++)
            put_view(&to, task);
        put_notes(&to, task);
    }
    if (ws_overall(weighing, WS_KITTI_WITHOUT_ALPHA) > 0)
        ws_put_note(scores, "AOS is not scored, as %.0f detections have no viewpoint",
                    ws_overall(weighing, WS_KITTI_WITHOUT_ALPHA));
}

static double usual_overlap(const char *name)
{
    static const char *const MOTOR_VEHICLES[] = {"car", "van", "truck", "tram", "bus"};
    for (size_t i = 0; i < WS_COUNT_OF(MOTOR_VEHICLES); i++)
        if (strcmp(name, MOTOR_VEHICLES[i]) == 0)
            return 0.7;
    return 0.5;
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth, (void)results;
    bool guindel = strcmp(scorer->protocol->name, "guindel") == 0;
    const char *usual = guindel ? "car,pedestrian,cyclist,van,truck" : "car,pedestrian,cyclist";
    WS_TRY(
        ws_scorer_add_classes(scorer, scorer->options.classes ? scorer->options.classes : usual));
    WS_TRY(ws_scorer_set_overlaps(scorer, usual_overlap));
    WS_TRY(ws_format(&scorer->rule,
                     "the object benchmark's rule at 11 and 40 recall points%s; overlap above",
                     guindel ? ", with cars ignored for vans too" : ""));
    for (size_t i = 0; i < scorer->classes.count; i++)
        WS_TRY(ws_format(&scorer->rule, "%s%s %g for %s", scorer->rule, i ? "," : "",
                         scorer->overlaps.items[i], scorer->classes.items[i]));
    return WS_OK;
}

/* Other commands' boxes may share the records, and would use up objects or turn AOS off. */
static bool keeps(const ws_label *label)
{
    return label->has_box2d && !(label->source && (ws_label_is(label, "obstacle") ||
                                                   ws_label_is(label, "traffic light")));
}

#define KITTI                                                                                      \
    .kind = "kitti", .attributes = WS_NAMES("truncated", "occluded", "oriented"),                  \
    .knows_range = true, .whole_image = true, .omits_absent = true, .keeps = keeps,                \
    .prepare = prepare, .judge = ws_kitti_judge, .summarise = summarise

const ws_protocol WS_KITTI_PROTOCOLS[] = {
    {KITTI, .name = "kitti-object", .alias = "official"},
    {KITTI, .name = "guindel"},
    {0},
};
