#include "mono-curbs/learn.h"

#include "cli/stage_mono.h"
#include "cli/training.h"
#include "formats/curb_model.h"

static ws_curb_trainer *trainer;
static ws_curb_classifier classifier;
static bool labels_in_records;
static ws_label_frame record_frame;
static WS_ARRAY(ws_curb_label) curbs;

ws_status curb_learning_start(const ws_mono_curb_config *config, bool from_records)
{
    labels_in_records = from_records;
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
    const ws_labels *labels = &record_frame.labels;
    WS_TRY(labels_in_records ? ws_label_frame_from_json(frame->record, &record_frame)
                             : cli_training_labels(frame, &labels));
    if (!labels)
        return WS_OK;
    WS_TRY(list_curbs(labels));
    bool look_around = !frame->entry.video_name;
    for (size_t i = 0; i < curbs.count; i++)
        look_around &= isnan(curbs.items[i].height_m);
    return ws_curb_trainer_add(trainer, cli_mono_view(), curbs.items, curbs.count, look_around);
}

ws_status curb_learning_finish(const char *model_path)
{
    ws_curb_training_counts counts;
    if (!labels_in_records)
        WS_TRY(cli_training_report());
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
    cli_training_stop();
    ws_label_frame_release(&record_frame);
    WS_RELEASE(&curbs);
}
