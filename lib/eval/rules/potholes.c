/* Potholes: regions, from outlines, boxes or masks, are matched by the share that is covered. */
#include "eval/raster.h"
#include "eval/rules/rules.h"

enum { BOTH_PIXELS = WS_VERDICT_COUNT, MISSED_PIXELS, FALSE_PIXELS, CLEAR_PIXELS };

/* A region's pixels in the window, by what the other side has there. */
typedef struct {
    long all, covered, excused;
} coverage;

typedef struct {
    ws_trial *trial;
    ws_pixel_box window;
    bool truth; /* the side being judged */
    const ws_image *own, *other;
} side;

static void cover_row(const side *at, int y, int x1, int x2, const uint8_t *region, coverage *sum)
{
    if (y < at->window.y1 || y > at->window.y2)
        return;
    const uint8_t *other = ws_row_u8(at->other, y);
    for (int x = x1 > at->window.x1 ? x1 : at->window.x1; x <= x2 && x <= at->window.x2; x++) {
        if (!region[x])
            continue;
        sum->all++;
        sum->covered += other[x] == 1;
        sum->excused += other[x] == WS_UNSCORED;
    }
}

static ws_verdict verdict_of(const side *at, coverage sum)
{
    if (3 * sum.covered >= sum.all)
        return at->truth ? WS_FOUND : WS_RIGHT;
    if (at->truth)
        return WS_MISSED;
    return 3 * (sum.covered + sum.excused) >= sum.all ? WS_DROPPED : WS_FALSE;
}

static ws_status judge_regions(const side *at)
{
    ws_components *regions = &at->trial->scratch->regions;
    WS_TRY(ws_components_find(at->own, WS_CONNECT_8, regions));
    for (size_t i = 0; i < regions->count; i++) {
        const ws_component *region = &regions->items[i];
        coverage sum = {0};
        for (int r = region->first_run; region->value == 1 && r >= 0;
             r = regions->runs.items[r].next) {
            const ws_run *run = &regions->runs.items[r];
            cover_row(at, run->y, run->x0, run->x1, ws_row_u8(at->own, run->y), &sum);
        }
        if (sum.all)
            ws_trial_mark_region(at->trial, verdict_of(at, sum),
                                 (ws_box2d){region->x0, region->y0, region->x1, region->y1});
    }
    return WS_OK;
}

static ws_status judge_outlines(const side *at, const ws_label_list *outlines)
{
    ws_image *region = &at->trial->scratch->spare;
    for (size_t i = 0; i < outlines->count; i++) {
        const ws_label *outline = outlines->items[i];
        if (at->truth && outline->ignored)
            continue;
        WS_TRY(ws_trial_blank(at->trial, region));
        WS_TRY(ws_label_paint(outline, 0, 1, region));
        ws_pixel_box box =
            outline->run_lengths ? at->window : ws_pixels_within(ws_label_bounds(outline), region);
        coverage sum = {0};
        for (int y = box.y1; y <= box.y2; y++)
            cover_row(at, y, box.x1, box.x2, ws_row_u8(region, y), &sum);
        if (sum.all)
            ws_trial_mark(at->trial, verdict_of(at, sum), outline);
    }
    return WS_OK;
}

static void tally_pixels(ws_trial *trial, ws_pixel_box window)
{
    long counts[2][2] = {{0}};
    for (int y = window.y1; y <= window.y2; y++) {
        const uint8_t *truth = ws_row_u8(&trial->scratch->truth, y);
        const uint8_t *result = ws_row_u8(&trial->scratch->result, y);
        for (int x = window.x1; x <= window.x2; x++)
            if (truth[x] != WS_UNSCORED)
                counts[truth[x] == 1][result[x] == 1]++;
    }
    ws_trial_tally(trial, BOTH_PIXELS, (double)counts[1][1]);
    ws_trial_tally(trial, MISSED_PIXELS, (double)counts[1][0]);
    ws_trial_tally(trial, FALSE_PIXELS, (double)counts[0][1]);
    ws_trial_tally(trial, CLEAR_PIXELS, (double)counts[0][0]);
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    ws_image *truth = &trial->scratch->truth, *result = &trial->scratch->result;
    WS_TRY(ws_trial_read_masks(scorer, trial));
    WS_TRY(ws_trial_paint_labels(scorer, trial, 0));
    ws_pixel_box window = ws_pixels_within(scorer->options.window, truth);
    side labelled = {trial, window, true, truth, result},
         found = {trial, window, false, result, truth};
    WS_TRY(trial->truth->map ? judge_regions(&labelled)
                             : judge_outlines(&labelled, &trial->labels));
    WS_TRY(trial->result && trial->result->map ? judge_regions(&found)
                                               : judge_outlines(&found, &trial->detections));
    tally_pixels(trial, window);
    return WS_OK;
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    (void)scorer;
    double both = ws_total(weighing, BOTH_PIXELS), missed = ws_total(weighing, MISSED_PIXELS);
    double wrong = ws_total(weighing, FALSE_PIXELS), clear = ws_total(weighing, CLEAR_PIXELS);
    ws_put_verdicts(scores, weighing, 0, "");
    ws_put_score(scores, WS_MERIT, ws_percent(both, both + missed), "pixel_recall");
    ws_put_score(scores, WS_MERIT, ws_percent(both, both + wrong), "pixel_precision");
    ws_put_score(scores, WS_MERIT, ws_percent(2 * both, 2 * both + missed + wrong), "pixel_f1");
    ws_put_score(scores, WS_MERIT, ws_percent(both + clear, both + clear + missed + wrong),
                 "pixel_accuracy");
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)results;
    scorer->binary = true;
    if (scorer->options.encoding == WS_MASK_AUTO && !scorer->options.class_ids)
        scorer->options.encoding = WS_MASK_BINARY;
    WS_TRY(ws_scorer_set_encoding(scorer, truth));
    return ws_format(&scorer->rule, "a third of a region is covered; pixels are pooled");
}

const ws_protocol WS_POTHOLE_PROTOCOLS[] = {
    {.kind = "potholes",
     .name = "wayside",
     .files = WS_FILES_OF_MASKS,
     .categories = WS_NAMES("pothole"),
     .attributes = WS_NAMES(NULL),
     .keeps = ws_label_has_area,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
