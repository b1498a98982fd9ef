#include "eval/trial.h"

#include "base/numeric.h"

static ws_status list_labels(const ws_label_frame *frame, double min_score, ws_label_list *list)
{
    list->count = 0;
    for (size_t i = 0; frame && i < frame->labels.count; i++)
        if (ws_label_score(&frame->labels.items[i]) >= min_score)
            WS_TRY(WS_PUSH(list, &frame->labels.items[i]));
    return WS_OK;
}

ws_status ws_trial_run(const ws_scorer *scorer, const ws_label_frame *truth,
                       const ws_label_frame *result, ws_trial_scratch *scratch, ws_trial *trial)
{
    const ws_label_frame *sized = truth->width || !result ? truth : result;
    trial->truth = truth;
    trial->result = result;
    trial->width = sized->width;
    trial->height = sized->height;
    trial->scratch = scratch;
    trial->marks.count = trial->tallies.count = trial->samples.count = trial->confusion.count = 0;
    trial->loss = 0;
    trial->status = WS_OK;
    WS_TRY(list_labels(truth, -INFINITY, &trial->labels));
    WS_TRY(list_labels(result, scorer->options.min_score, &trial->detections));
    WS_TRY(scorer->protocol->judge(scorer, trial));
    return trial->status;
}

void ws_trial_release(ws_trial *trial)
{
    WS_RELEASE(&trial->labels);
    WS_RELEASE(&trial->detections);
    WS_RELEASE(&trial->marks);
    WS_RELEASE(&trial->tallies);
    WS_RELEASE(&trial->samples);
    WS_RELEASE(&trial->confusion);
}

void ws_trial_scratch_release(ws_trial_scratch *scratch)
{
    ws_image_release(&scratch->truth);
    ws_image_release(&scratch->result);
    ws_image_release(&scratch->spare);
    ws_image_release(&scratch->mistakes);
    ws_components_release(&scratch->regions);
}

static void note(ws_trial *trial, ws_status status)
{
    if (status != WS_OK)
        trial->status = status;
}

void ws_trial_tally(ws_trial *trial, int slot, double amount)
{
    if (amount == 0)
        return;
    for (size_t i = 0; i < trial->tallies.count; i++) {
        if (trial->tallies.items[i].slot == slot) {
            trial->tallies.items[i].amount += amount;
            return;
        }
    }
    note(trial, WS_PUSH(&trial->tallies, (ws_tally){.slot = slot, .amount = amount}));
}

void ws_trial_mark(ws_trial *trial, ws_verdict verdict, const ws_label *label)
{
    note(trial, WS_PUSH(&trial->marks, (ws_mark){verdict, label, ws_label_bounds(label)}));
    ws_trial_tally(trial, (int)verdict, 1);
}

void ws_trial_mark_region(ws_trial *trial, ws_verdict verdict, ws_box2d box)
{
    note(trial, WS_PUSH(&trial->marks, (ws_mark){verdict, NULL, box}));
    ws_trial_tally(trial, (int)verdict, 1);
}

void ws_trial_sample(ws_trial *trial, int series, ws_sample sample)
{
    note(trial, WS_PUSH(&trial->samples, (ws_filed_sample){series, sample}));
}

void ws_trial_confuse(ws_trial *trial, int truth_class, int given_class, double count)
{
    note(trial, WS_PUSH(&trial->confusion, (ws_confusion_cell){truth_class, given_class, count}));
}

static int compare_by_score(const void *first, const void *second)
{
    const ws_label *a = *(const ws_label *const *)first, *b = *(const ws_label *const *)second;
    int order = ws_order(ws_label_score(b), ws_label_score(a));
    return order ? order : (a > b) - (a < b);
}

void ws_trial_rank(ws_trial *trial)
{
    WS_SORT(&trial->detections, compare_by_score);
}

ws_box2d ws_trial_window(const ws_scorer *scorer, const ws_trial *trial)
{
    ws_box2d window = scorer->options.window;
    if (trial->width && trial->height) {
        window.x2 = WS_MIN(window.x2, trial->width - 1);
        window.y2 = WS_MIN(window.y2, trial->height - 1);
    }
    return window;
}

ws_box2d ws_label_bounds(const ws_label *label)
{
    ws_box2d box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < label->shapes.count; i++) {
        const ws_polyline *line = &label->shapes.items[i].points;
        for (size_t k = 0; k < line->count; k++) {
            ws_vec2 at = line->items[k];
            box = (ws_box2d){WS_MIN(box.x1, at.x), WS_MIN(box.y1, at.y), WS_MAX(box.x2, at.x),
                             WS_MAX(box.y2, at.y)};
        }
    }
    return box.x1 <= box.x2 ? box : label->box2d;
}
