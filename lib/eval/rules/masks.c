/* Segmentation: pixels are pooled over frames, as in BDD100K's kit, and lines are drawn 9 px thick
 * (Ghidini 5.6.2.2). */
#include "eval/raster.h"
#include "eval/rules/rules.h"

enum { TRUE_PIXELS, GIVEN_PIXELS, BOTH_PIXELS, SLOTS_PER_CLASS };
static const double LINE_WIDTH_PX = 9;

static int slot_of(int class_index, int what)
{
    return WS_VERDICT_COUNT + class_index * SLOTS_PER_CLASS + what;
}

typedef struct {
    long wrong, concerned;
} frame_sum;

static void tally_pixels(const ws_scorer *scorer, ws_trial *trial, int truth, int given, long count,
                         frame_sum *sum)
{
    int classes = (int)scorer->classes.count;
    if (truth >= classes)
        return;
    given = given < classes ? given : -1;
    ws_trial_confuse(trial, truth, given, (double)count);
    ws_trial_tally(trial, slot_of(truth, TRUE_PIXELS), (double)count);
    if (given >= 0)
        ws_trial_tally(trial, slot_of(given, GIVEN_PIXELS), (double)count);
    if (given == truth)
        ws_trial_tally(trial, slot_of(truth, BOTH_PIXELS), (double)count);
    sum->wrong += given == truth ? 0 : count;
    sum->concerned += scorer->binary && !truth && !given ? 0 : count;
}

static uint8_t pixel_mark(uint8_t truth, uint8_t given)
{
    if (truth == WS_UNSCORED || (!truth && !given))
        return 0;
    return 1 + (given == truth ? WS_RIGHT : !given || given == WS_UNSCORED ? WS_MISSED : WS_FALSE);
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    enum { VALUES = 256 };
    ws_image *truth = &trial->scratch->truth, *result = &trial->scratch->result;
    WS_TRY(ws_trial_read_masks(scorer, trial));
    WS_TRY(ws_trial_paint_labels(scorer, trial, scorer->options.line_width_px));
    if (!trial->result && trial->truth->map && !scorer->binary) /* class 0 is no background */
        ws_image_fill(result, WS_UNSCORED);
    WS_TRY(ws_trial_blank(trial, &trial->scratch->mistakes));
    int(*counts)[VALUES];
    WS_TRY(WS_NEW(counts, VALUES));
    ws_pixel_box window = ws_pixels_within(scorer->options.window, truth);
    for (int y = window.y1; y <= window.y2; y++) {
        const uint8_t *truth_row = ws_row_u8(truth, y), *result_row = ws_row_u8(result, y);
        uint8_t *mistakes = ws_row_u8(&trial->scratch->mistakes, y);
        for (int x = window.x1; x <= window.x2; x++) {
            counts[truth_row[x]][result_row[x]]++;
            mistakes[x] = pixel_mark(truth_row[x], result_row[x]);
        }
    }
    frame_sum sum = {0};
    for (int i = 0; i < (int)scorer->classes.count; i++)
        for (int k = 0; k < VALUES; k++)
            if (counts[i][k])
                tally_pixels(scorer, trial, i, k, counts[i][k], &sum);
    free(counts);
    trial->loss = sum.wrong ? ws_percent((double)sum.wrong, (double)sum.concerned) : 0;
    return WS_OK;
}

typedef struct {
    double pixels, right, iou, f1, precision, recall;
} class_scores;

static class_scores score_class(const ws_weighing *weighing, int index)
{
    double truth = ws_total(weighing, slot_of(index, TRUE_PIXELS));
    double given = ws_total(weighing, slot_of(index, GIVEN_PIXELS));
    double both = ws_total(weighing, slot_of(index, BOTH_PIXELS));
    return (class_scores){truth,
                          both,
                          ws_percent(both, truth + given - both),
                          ws_percent(2 * both, truth + given),
                          given > 0 ? ws_percent(both, given) : 0,
                          ws_percent(both, truth)};
}

/* Means are over the classes that the truth has. The kit's "Acc" is a precision. */
static void put_means(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    ws_mean iou = {0}, f1 = {0}, precision = {0};
    double pixels = 0, right = 0, weighted_iou = 0;
    for (int i = 0; i < (int)scorer->classes.count; i++) {
        class_scores own = score_class(weighing, i);
        if (own.pixels == 0)
            continue;
        ws_mean_add(&iou, own.iou);
        ws_mean_add(&f1, own.f1);
        ws_mean_add(&precision, own.precision);
        pixels += own.pixels;
        right += own.right;
        weighted_iou += own.pixels * own.iou;
    }
    ws_put_score(scores, WS_MERIT, ws_mean_value(iou), "mIoU");
    ws_put_score(scores, WS_MERIT, ws_mean_value(f1), "mF1");
    ws_put_score(scores, WS_MERIT, ws_mean_value(precision), "mAcc");
    ws_put_score(scores, WS_MERIT, ws_ratio(weighted_iou, pixels), "fIoU");
    ws_put_score(scores, WS_MERIT, ws_percent(right, pixels), "pAcc");
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    if (scorer->binary) {
        class_scores object = score_class(weighing, 1);
        ws_put_score(scores, WS_MERIT, object.iou, "iou");
        ws_put_score(scores, WS_MERIT, object.f1, "f1");
        ws_put_score(scores, WS_MERIT, object.precision, "precision");
        ws_put_score(scores, WS_MERIT, object.recall, "sensitivity");
    }
    put_means(scorer, weighing, scores);
    for (int i = 0; i < (int)scorer->classes.count; i++) {
        if (ws_overall(weighing, slot_of(i, TRUE_PIXELS)) == 0)
            continue;
        class_scores own = score_class(weighing, i);
        const char *name = scorer->classes.items[i];
        ws_put_score(scores, WS_MERIT, own.iou, "%s\tIoU", name);
        ws_put_score(scores, WS_MERIT, own.f1, "%s\tF1", name);
        ws_put_score(scores, WS_MERIT, own.precision, "%s\tAcc", name);
        ws_put_score(scores, WS_MERIT, own.recall, "%s\tRecall", name);
    }
}

static bool has_masks(const ws_label_set *set)
{
    return set->count && set->items[0].map;
}

/* Against a mask of one object, outlines must be of one category. */
static ws_status choose_category(ws_scorer *scorer, const ws_label_set *outlines, const char *usual)
{
    WS_TRY(ws_scorer_add_classes_of(scorer, outlines));
    ws_strings *classes = &scorer->classes;
    int chosen = classes->count == 2 ? 1 : ws_scorer_class(scorer, usual);
    if (classes->count == 1)
        return ws_scorer_add_class(scorer,
                                   scorer->options.category ? scorer->options.category : usual);
    if (chosen < 0)
        return ws_fail(WS_ERR_ARGUMENT,
                       "there are outlines of '%s' and of '%s': say which the "
                       "masks show with --category",
                       classes->items[1], classes->items[2]);
    char *name = classes->items[chosen];
    classes->items[chosen] = classes->items[1];
    classes->items[1] = name;
    while (classes->count > 2)
        free(classes->items[--classes->count]);
    return WS_OK;
}

static ws_status name_ids(ws_scorer *scorer)
{
    bool colours = scorer->options.encoding == WS_MASK_CITYSCAPES;
    if (scorer->options.classes)
        return ws_scorer_add_classes(scorer, scorer->options.classes);
    for (int id = 0; id < (colours ? WS_CITYSCAPES_CLASSES : WS_UNSCORED); id++)
        WS_TRY(colours ? ws_scorer_add_class(scorer, ws_cityscapes_class_name(id))
                       : ws_strings_add(&scorer->classes, "%d", id));
    return WS_OK;
}

static ws_status choose_classes(ws_scorer *scorer, const ws_label_set *truth,
                                const ws_label_set *results)
{
    int encoding = scorer->options.encoding;
    bool ids = encoding == WS_MASK_IDS || encoding == WS_MASK_CITYSCAPES;
    if (has_masks(truth) && (has_masks(results) || !results->count) && ids &&
        !scorer->options.class_ids)
        return name_ids(scorer);
    if (has_masks(truth) && ids && !scorer->options.class_ids)
        WS_TRY(ws_strings_add(&scorer->notes, "every class but 0 is taken as the object; "
                                              "--class-ids names its values"));
    WS_TRY(ws_scorer_add_class(scorer, "background"));
    if (!has_masks(truth) && !has_masks(results)) {
        WS_TRY(scorer->options.classes ? ws_scorer_add_classes(scorer, scorer->options.classes)
                                       : ws_scorer_add_classes_of(scorer, truth));
        scorer->binary = scorer->classes.count == 2;
        return WS_OK;
    }
    scorer->binary = true;
    if (!has_masks(truth))
        return choose_category(scorer, truth, "road curb");
    return choose_category(scorer, results, has_masks(results) ? "object" : "drivable area");
}

static bool lacks_size(const ws_label_set *set)
{
    return set->count && !has_masks(set) && !set->items[0].width;
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    if (isnan(scorer->options.line_width_px))
        scorer->options.line_width_px = LINE_WIDTH_PX;
    WS_TRY(ws_scorer_set_encoding(scorer, truth));
    WS_TRY(choose_classes(scorer, truth, results));
    if (scorer->classes.count > WS_UNSCORED)
        return ws_fail(WS_ERR_LIMIT, "masks have at most %d classes", WS_UNSCORED);
    if (lacks_size(truth) && lacks_size(results))
        WS_TRY(ws_strings_add(&scorer->notes,
                              "neither side gives the images' size, so the "
                              "background's scores are rough; --label-size gives it"));
    WS_TRY(ws_format(&scorer->rule, "pixels are pooled; means are over the classes in the truth"));
    if (scorer->options.class_ids)
        WS_TRY(ws_format(&scorer->rule, "%s; the object is class %s", scorer->rule,
                         scorer->options.class_ids));
    if (!has_masks(truth) || !has_masks(results))
        WS_TRY(ws_format(&scorer->rule, "%s; lines are %g px thick", scorer->rule,
                         scorer->options.line_width_px));
    return WS_OK;
}

const ws_protocol WS_MASK_PROTOCOLS[] = {
    {.kind = "masks",
     .name = "bdd100k",
     .alias = "ghidini",
     .files = WS_FILES_OF_MASKS,
     .attributes = WS_NAMES(NULL),
     .loss = "wrong pixels",
     .slashed_keys = true,
     .keeps = ws_label_has_area,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
