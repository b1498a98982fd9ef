#include "boxes.h"

#include "cli/model.h"
#include "detect/objects/classes.h"
#include "eval/pairing.h"
#include "formats/files.h"
#include "network.h"

static const char *boxes_path;

static const cli_option OPTIONS[] = {
    {"boxes", "PATH",
     "2D boxes: a folder of KITTI text files, one file for all frames, or - for the records' own",
     .text = &boxes_path},
    CLI_MODEL_OPTIONS("find the boxes with this ONNX network, in place of the one built in"),
    {"min-score", "P",
     "drop the network's boxes that score less; by default as its description says",
     .number = &network_min_score, .min = 0, .max = 1},
    {0},
};

static ws_label_set listed;
static ws_frame_index *listed_index;
static ws_label_frame record;
static ws_labels from_file, detected, chosen; /* `chosen` borrows its labels */
static char *path;
static bool by_network;

static bool from_records_only(void)
{
    return ws_same_text(boxes_path, "-");
}

static ws_status start(const cli_run *run)
{
    if (cli_model_path && boxes_path)
        return ws_fail(WS_ERR_ARGUMENT, "give --boxes or --model, not both");
    if (!boxes_path)
        return network_start(run);
    if (from_records_only() || ws_is_folder(boxes_path))
        return WS_OK;
    WS_TRY(ws_label_set_read(boxes_path, NULL, &listed));
    return ws_frame_index_create(&listed, &listed_index);
}

/* Records also carry lights, signs and obstacles, which are not ours to place. */
static ws_status choose(const ws_labels *labels, bool only_road_users)
{
    for (size_t i = 0; i < labels->count; i++) {
        const ws_label *label = &labels->items[i];
        if (label->has_box2d && !label->ignored &&
            (!only_road_users || ws_object_class_find(label->category)))
            WS_TRY(WS_PUSH(&chosen, *label));
    }
    return WS_OK;
}

static ws_status choose_from_folder(const ws_entry *entry)
{
    const char *subfolders[] = {entry->video_name, NULL, "label_2"};
    for (size_t i = 0; i < WS_COUNT_OF(subfolders); i++) {
        const char *sub = subfolders[i];
        WS_TRY(ws_format(&path, "%s/%s%s%.*s.txt", boxes_path, sub ? sub : "", sub ? "/" : "",
                         ws_path_stem_length(entry->name), entry->name));
        if (ws_is_file(path)) {
            WS_TRY(ws_kitti_labels_read(path, &from_file));
            return choose(&from_file, false);
        }
    }
    ws_notice("%s: has no %.*s.txt, so that frame has no objects", boxes_path,
              ws_path_stem_length(entry->name), entry->name);
    return WS_OK;
}

static ws_status choose_from_list(const cli_frame *frame)
{
    const ws_label_frame *found;
    WS_TRY(ws_frame_index_find(listed_index, &record, &found));
    if (!found) {
        ws_notice("%s: does not list %s, so that frame has no objects", boxes_path, record.name);
        return WS_OK;
    }
    ws_label_frame_set_size(&listed.items[found - listed.items], frame->image.width,
                            frame->image.height);
    return choose(&found->labels, true);
}

static ws_status choose_given(const cli_frame *frame)
{
    if (boxes_path && !listed_index && !from_records_only())
        return choose_from_folder(&frame->entry);
    WS_TRY(ws_label_frame_from_json(frame->record, &record));
    return listed_index ? choose_from_list(frame) : choose(&record.labels, true);
}

static ws_status find_boxes(const cli_run *run, cli_frame *frame)
{
    if (from_records_only() && !run->records)
        cli_usage_error("--boxes - needs records on standard input");
    chosen.count = 0;
    if (!cli_model_path)
        WS_TRY(choose_given(frame));
    by_network = !boxes_path && chosen.count == 0;
    if (!by_network)
        return WS_OK;
    WS_TRY(network_detect(frame, &detected));
    return choose(&detected, false);
}

static void stop(void)
{
    ws_frame_index_destroy(listed_index);
    ws_label_set_release(&listed);
    ws_label_frame_release(&record);
    ws_labels_release(&from_file);
    ws_labels_release(&detected);
    network_stop();
    WS_RELEASE(&chosen);
    free(path);
}

bool boxes_are_detected(void)
{
    return by_network;
}

const ws_labels *boxes_of_frame(void)
{
    return &chosen;
}

const cli_stage BOXES_STAGE = {
    .name = "boxes",
    .settings = {.options = OPTIONS},
    .start = start,
    .process = find_boxes,
    .stop = stop,
};
