#include "cli/training.h"

#include "cli/program.h"
#include "eval/pairing.h"
#include "formats/files.h"

static const char *truth_path;
static ws_label_set truth;
static ws_frame_index *truth_index;
static ws_label_frame record;
static long frames, labelled_frames;

ws_status cli_training_check(const cli_run *run, const char *model_path)
{
    if (model_path || run->resumed)
        return ws_fail(WS_ERR_ARGUMENT, "--train starts afresh, and takes no --model or --resume");
    return WS_OK;
}

ws_status cli_training_start(const cli_run *run, const char *train_path, const char *labels_path,
                             const char *model_path)
{
    if (!train_path != !labels_path)
        return ws_fail(WS_ERR_ARGUMENT, "--train MODEL and --labels PATH go together");
    if (!train_path)
        return WS_OK;
    WS_TRY(cli_training_check(run, model_path));
    if (ws_is_same_file(train_path, labels_path))
        return ws_fail(WS_ERR_ARGUMENT, "%s: the model would replace the labels", train_path);
    truth_path = labels_path;
    WS_TRY(ws_label_set_read(labels_path, NULL, &truth));
    return ws_frame_index_create(&truth, &truth_index);
}

ws_status cli_training_labels(const cli_frame *frame, const ws_labels **labels)
{
    const ws_label_frame *found;
    *labels = NULL;
    frames++;
    WS_TRY(ws_label_frame_from_json(frame->record, &record));
    WS_TRY(ws_frame_index_find(truth_index, &record, &found));
    if (found) {
        ws_label_frame *labelled = &truth.items[found - truth.items];
        ws_label_frame_set_size(labelled, frame->image.width, frame->image.height);
        *labels = &labelled->labels;
        labelled_frames++;
    }
    return WS_OK;
}

ws_status cli_training_report(void)
{
    if (labelled_frames == 0)
        return ws_fail(WS_ERR_FORMAT, "%s: none of the frames is labelled there", truth_path);
    if (labelled_frames < frames)
        cli_message("%ld of %ld frames are not in %s, and were left out", frames - labelled_frames,
                    frames, truth_path);
    return WS_OK;
}

void cli_training_stop(void)
{
    ws_frame_index_destroy(truth_index);
    ws_label_set_release(&truth);
    ws_label_frame_release(&record);
}
