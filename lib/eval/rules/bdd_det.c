/* BDD100K's detection benchmark: COCO's average precision and recall (Lin et al. 2014), with boxes
 * that include both their end pixels. */
#include <float.h>
#include <string.h>

#include "eval/boxes.h"
#include "eval/rules/rules.h"

enum { OVERLAPS = 10, AT_50 = 0, AT_75 = 5, ALL_OVERLAPS = (1 << OVERLAPS) - 1, POINTS = 101 };
enum { ANY_SIZE, SMALL, MEDIUM, LARGE, SIZES };
/* Each class and size has one series, whose samples have a bit for each overlap, and these slots.
 */
enum { OBJECTS, HITS_IN_1, HITS_IN_10, HITS_IN_100, SLOTS_PER_TASK };
enum { MAX_DETECTIONS = 100 };

static const double AREAS[SIZES][2] = {
    {0, 1e10}, {0, 32 * 32}, {32 * 32, 96 * 96}, {96 * 96, 1e10}};
static const char *const CLASSES = "pedestrian,rider,car,truck,bus,train,motorcycle,bicycle,"
                                   "traffic light,traffic sign";

/* Older names, and regions of doubt, which count as crowds. */
static const struct {
    const char *category, *class_name;
    bool crowd;
} ALIASES[] = {
    {"person", "pedestrian", false}, {"bike", "bicycle", false},
    {"motor", "motorcycle", false},  {"van", "car", false},
    {"caravan", "car", false},       {"other person", "pedestrian", true},
    {"other vehicle", "car", true},  {"trailer", "truck", true},
};

static int find_class(const ws_scorer *scorer, const ws_label *label, bool *crowd)
{
    int index = ws_scorer_class(scorer, label->category);
    *crowd = label->ignored || ws_label_flag(label, "crowd");
    for (size_t i = 0; index < 0 && i < WS_COUNT_OF(ALIASES); i++) {
        if (ws_label_is(label, ALIASES[i].category)) {
            *crowd |= ALIASES[i].crowd;
            return ws_scorer_class(scorer, ALIASES[i].class_name);
        }
    }
    return index;
}

static int slot_of(int class_index, int size, int what)
{
    return WS_VERDICT_COUNT + (class_index * SIZES + size) * SLOTS_PER_TASK + what;
}

typedef struct {
    const ws_label *label;
    int class_index;
    bool crowd;
    ws_box2d box;
    double area;
    double overlap;   /* with the detection being matched */
    int taken[SIZES]; /* a bit for each overlap */
} boxed;

static boxed box_up(const ws_scorer *scorer, const ws_label *label)
{
    ws_box2d box = label->box2d;
    boxed made = {.label = label, .box = {box.x1, box.y1, box.x2 + 1, box.y2 + 1}};
    made.class_index = find_class(scorer, label, &made.crowd);
    made.area = (box.x2 - box.x1 + 1) * (box.y2 - box.y1 + 1);
    return made;
}

static bool has_size(const boxed *box, int size)
{
    return box->area >= AREAS[size][0] && box->area <= AREAS[size][1];
}

static bool is_counted(const boxed *object, int size)
{
    return !object->crowd && has_size(object, size);
}

typedef WS_ARRAY(boxed *) boxed_list;

/* The closest free object, the last of equals; one that counts before any that does not. */
static boxed *best_match(const boxed_list *close, int size, int level)
{
    boxed *best = NULL;
    double limit = 0.5 + level * ((0.95 - 0.5) / (OVERLAPS - 1));
    for (size_t i = 0; i < close->count; i++) {
        boxed *object = close->items[i];
        if (object->overlap < limit || (object->taken[size] >> level & 1 && !object->crowd))
            continue;
        int lead = best ? is_counted(object, size) - is_counted(best, size) : 1;
        if (lead > 0 || (lead == 0 && object->overlap >= best->overlap))
            best = object;
    }
    return best;
}

static void match_detection(ws_trial *trial, const boxed *detection, int rank,
                            const boxed_list *close, int size)
{
    int right = 0, wrong = 0;
    for (int level = 0; level < OVERLAPS; level++) {
        boxed *best = best_match(close, size, level);
        if (best)
            best->taken[size] |= 1 << level;
        right |= (best && is_counted(best, size)) << level;
        wrong |= (!best && has_size(detection, size)) << level;
    }
    int class_index = detection->class_index, hits = __builtin_popcount((unsigned)right);
    if (right || wrong)
        ws_trial_sample(trial, class_index * SIZES + size,
                        (ws_sample){.key = ws_label_score(detection->label),
                                    .right = (int16_t)right,
                                    .wrong = (int16_t)wrong});
    ws_trial_tally(trial, slot_of(class_index, size, HITS_IN_100), hits);
    if (size != ANY_SIZE)
        return;
    ws_trial_tally(trial, slot_of(class_index, size, HITS_IN_1), rank < 1 ? hits : 0);
    ws_trial_tally(trial, slot_of(class_index, size, HITS_IN_10), rank < 10 ? hits : 0);
    ws_trial_mark(trial,
                  right >> AT_50 & 1   ? WS_RIGHT
                  : wrong >> AT_50 & 1 ? WS_FALSE
                                       : WS_DROPPED,
                  detection->label);
}

static ws_status list_close(boxed *objects, size_t count, const boxed *detection, boxed_list *close)
{
    close->count = 0;
    for (boxed *object = objects; object < objects + count; object++) {
        if (object->class_index != detection->class_index)
            continue;
        double shared = ws_box2d_shared_area(object->box, detection->box);
        object->overlap =
            shared / (object->crowd ? detection->area : detection->area + object->area - shared);
        if (object->overlap >= 0.5)
            WS_TRY(WS_PUSH(close, object));
    }
    return WS_OK;
}

static ws_status match_detections(const ws_scorer *scorer, ws_trial *trial, boxed *objects)
{
    int *ranks;
    WS_TRY(WS_NEW(ranks, scorer->classes.count));
    boxed_list close = {0};
    ws_status status = WS_OK;
    ws_trial_rank(trial);
    for (size_t i = 0; i < trial->detections.count && status == WS_OK; i++) {
        boxed detection = box_up(scorer, trial->detections.items[i]);
        if (detection.class_index < 0 || ranks[detection.class_index] == MAX_DETECTIONS)
            continue;
        status = list_close(objects, trial->labels.count, &detection, &close);
        for (int size = ANY_SIZE; size < SIZES; size++)
            match_detection(trial, &detection, ranks[detection.class_index], &close, size);
        ranks[detection.class_index]++;
    }
    WS_RELEASE(&close);
    free(ranks);
    return status;
}

static int class_of(const ws_scorer *scorer, const ws_label *label)
{
    bool crowd;
    return find_class(scorer, label, &crowd);
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    boxed *objects;
    WS_TRY(WS_NEW(objects, trial->labels.count));
    for (size_t i = 0; i < trial->labels.count; i++)
        objects[i] = box_up(scorer, trial->labels.items[i]);
    ws_status status = match_detections(scorer, trial, objects);
    for (const boxed *object = objects; object < objects + trial->labels.count; object++) {
        for (int size = ANY_SIZE; object->class_index >= 0 && size < SIZES; size++)
            ws_trial_tally(trial, slot_of(object->class_index, size, OBJECTS),
                           is_counted(object, size));
        if (object->class_index >= 0 && is_counted(object, ANY_SIZE))
            ws_trial_mark(trial, object->taken[ANY_SIZE] >> AT_50 & 1 ? WS_FOUND : WS_MISSED,
                          object->label);
    }
    free(objects);
    return status == WS_OK ? ws_trial_confuse_objects(scorer, trial, ws_fit_of_boxes, class_of)
                           : status;
}

/* One overlap's walk down the ranking. */
typedef struct {
    double right, wrong;
    int point; /* the last recall point that has been reached */
    double precision[POINTS];
} walk;

static void add_hit(walk *at, double weight, double shared_wrong, double objects)
{
    at->right += weight;
    while (at->point < POINTS - 1 && (at->point + 1) * 0.01 <= at->right / objects)
        at->point++;
    double precision = at->right / (at->right + at->wrong + shared_wrong + DBL_EPSILON);
    at->precision[at->point] = fmax(at->precision[at->point], precision);
}

static void walk_ranking(const ws_weighing *weighing, int series, double objects, walk *walks)
{
    const ws_series *samples = ws_series_at(weighing, series);
    double shared_wrong = 0; /* most detections are false at every overlap */
    for (size_t i = 0; i < samples->count; i++) {
        const ws_sample *sample = &samples->items[i];
        int weight = weighing->weights[sample->frame];
        if (sample->wrong == ALL_OVERLAPS || !weight) {
            shared_wrong += weight;
            continue;
        }
        for (int level = 0; level < OVERLAPS; level++) {
            walks[level].wrong += sample->wrong >> level & 1 ? weight : 0;
            if (sample->right >> level & 1)
                add_hit(&walks[level], weight, shared_wrong, objects);
        }
    }
}

typedef struct {
    double mean, at_50, at_75;
    double curve_at_50[POINTS];
} precisions;

static precisions average_precisions(const ws_weighing *weighing, int class_index, int size)
{
    double objects = ws_total(weighing, slot_of(class_index, size, OBJECTS)),
           averages[OVERLAPS] = {0};
    if (objects == 0)
        return (precisions){NAN, NAN, NAN, {0}};
    walk walks[OVERLAPS] = {0};
    walk_ranking(weighing, class_index * SIZES + size, objects, walks);
    precisions result = {0};
    for (int level = 0; level < OVERLAPS; level++) {
        double *curve = walks[level].precision, best = 0;
        for (int k = POINTS - 1; k >= 0; k--) {
            curve[k] = best = fmax(best, curve[k]);
            averages[level] += 100 * best / POINTS;
        }
        result.mean += averages[level] / OVERLAPS;
    }
    result.at_50 = averages[AT_50];
    result.at_75 = averages[AT_75];
    memcpy(result.curve_at_50, walks[AT_50].precision, sizeof result.curve_at_50);
    return result;
}

static double average_recall(const ws_weighing *weighing, int class_index, int size, int hits)
{
    return ws_percent(ws_total(weighing, slot_of(class_index, size, hits)),
                      OVERLAPS * ws_total(weighing, slot_of(class_index, size, OBJECTS)));
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    static const char *const KEYS[] = {"AP",  "AP50", "AP75",  "APs", "APm", "APl",
                                       "AR1", "AR10", "AR100", "ARs", "ARm", "ARl"};
    enum { KEYS_PER_CLASS = 3 };
    ws_mean means[WS_COUNT_OF(KEYS)] = {0};
    for (int c = 0; c < (int)scorer->classes.count; c++) {
        const char *name = scorer->classes.items[c];
        precisions any = average_precisions(weighing, c, ANY_SIZE);
        const double values[] = {any.mean,
                                 any.at_50,
                                 any.at_75,
                                 average_precisions(weighing, c, SMALL).mean,
                                 average_precisions(weighing, c, MEDIUM).mean,
                                 average_precisions(weighing, c, LARGE).mean,
                                 average_recall(weighing, c, ANY_SIZE, HITS_IN_1),
                                 average_recall(weighing, c, ANY_SIZE, HITS_IN_10),
                                 average_recall(weighing, c, ANY_SIZE, HITS_IN_100),
                                 average_recall(weighing, c, SMALL, HITS_IN_100),
                                 average_recall(weighing, c, MEDIUM, HITS_IN_100),
                                 average_recall(weighing, c, LARGE, HITS_IN_100)};
        for (size_t i = 0; i < WS_COUNT_OF(KEYS); i++)
            ws_mean_add(&means[i], values[i]);
        for (size_t i = 0; i < KEYS_PER_CLASS; i++)
            ws_put_score(scores, WS_MERIT, values[i], "%s\t%s", name, KEYS[i]);
        ws_put_score(scores, WS_COUNT, ws_total(weighing, slot_of(c, ANY_SIZE, OBJECTS)),
                     "%s\tobjects", name);
        if (!isnan(any.mean))
            ws_put_curve(scores, any.curve_at_50, POINTS, "%s\tcurve50", name);
    }
    for (size_t i = 0; i < WS_COUNT_OF(KEYS); i++)
        ws_put_score(scores, WS_MERIT, ws_mean_value(means[i]), "%s", KEYS[i]);
}

/* Counts the boxes that are of a class, and names one that is not. */
static size_t count_known(const ws_scorer *scorer, const ws_label_set *set, const char **unknown)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++) {
        for (size_t k = 0; k < set->items[i].labels.count; k++) {
            const ws_label *label = &set->items[i].labels.items[k];
            if (class_of(scorer, label) >= 0)
                count++;
            else if (!label->ignored)
                *unknown = label->category;
        }
    }
    return count;
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    const char *given = scorer->options.classes, *unknown = NULL;
    WS_TRY(ws_scorer_add_classes(scorer, given ? given : CLASSES));
    if (!count_known(scorer, truth, &unknown) && unknown && !given) {
        ws_strings_release(&scorer->classes);
        WS_TRY(ws_scorer_add_classes_of(scorer, truth));
        WS_SORT(&scorer->classes, ws_compare_strings_naturally);
        unknown = NULL;
    }
    count_known(scorer, results, &unknown);
    if (unknown && !given)
        WS_TRY(ws_strings_add(&scorer->notes,
                              "some boxes, such as those of '%s', are of no class that "
                              "is scored; see --classes and --names",
                              unknown));
    return ws_format(&scorer->rule,
                     "COCO's rule at overlaps of 0.50 to 0.95, with widths of x2 - x1 + 1%s%s",
                     given ? "; classes " : "", given ? given : "");
}

static bool has_box(const ws_label *label)
{
    return label->has_box2d;
}

const ws_protocol WS_BDD_DET_PROTOCOLS[] = {
    {.kind = "bdd-det",
     .name = "bdd100k",
     .attributes = WS_NAMES("crowd"),
     .slashed_keys = true,
     .whole_image = true,
     .keeps = has_box,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
