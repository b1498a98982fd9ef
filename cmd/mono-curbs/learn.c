#include "mono-curbs/learn.h"

#include "cli/stage_mono.h"
#include "eval/pairing.h"
#include "formats/curb_model.h"

static ws_curb_trainer *trainer;
static ws_curb_classifier classifier;
static ws_label_set label_set;
static ws_frame_index *label_index;
static ws_label_frame record_frame;
static WS_ARRAY(ws_curb_label) curbs;

ws_status curb_learning_start(const ws_mono_curb_config *config, const char *labels_path)
{
    if (labels_path) {
        WS_TRY(ws_label_set_read(labels_path, NULL, &label_set));
        WS_TRY(ws_frame_index_create(&label_set, &label_index));
    }
    return ws_curb_trainer_create(config, &trainer);
}

static ws_status list_curbs(const ws_labels *labels)
{
    curbs.count = 0;
    for (size_t i = 0; i < labels->count; i++) {
        const ws_label *label = &labels->items[i];
        if (!ws_label_is(label, "road curb"))
            continue;
        bool exact = !isnan(ws_label_number(label, "distance"));
        for (size_t j = 0; j < label->shapes.count; j++)
            WS_TRY(WS_PUSH(&curbs, (ws_curb_label){&label->shapes.items[j].points,
                                                   exact ? ws_label_number(label, "height") : NAN,
                                                   label->ignored}));
    }
    return WS_OK;
}

ws_status curb_learning_add(const cli_frame *frame)
{
    WS_TRY(ws_label_frame_from_json(frame->record, &record_frame));
    const ws_label_frame *truth = &record_frame;
    if (label_index)
        WS_TRY(ws_frame_index_find(label_index, &record_frame, &truth));
    if (!truth) {
        ws_notice("%s: is not among the labelled frames, and is left out", frame->entry.image);
        return WS_OK;
    }
    WS_TRY(list_curbs(&truth->labels));
    bool look_around = !frame->entry.video_name;
    for (size_t i = 0; i < curbs.count; i++)
        look_around &= isnan(curbs.items[i].height_m);
    return ws_curb_trainer_add(trainer, cli_mono_view(), curbs.items, curbs.count, look_around);
}

ws_status curb_learning_finish(const char *model_path)
{
    ws_curb_training_counts counts;
    WS_TRY(ws_curb_trainer_finish(trainer, &classifier, &counts));
    WS_TRY(ws_curb_model_write(model_path, &classifier, counts));
    cli_message("%s: learnt from %zu windows on curbs and %zu off them", model_path,
                counts.positives, counts.negatives);
    return WS_OK;
}

void curb_learning_stop(void)
{
    ws_curb_trainer_destroy(trainer);
    ws_forest_release(&classifier.trees);
    ws_frame_index_destroy(label_index);
    ws_label_set_release(&label_set);
    ws_label_frame_release(&record_frame);
    WS_RELEASE(&curbs);
}
