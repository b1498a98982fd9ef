#include "truth.h"

#include "cli/frame.h"
#include "eval/pairing.h"
#include "formats/image_file.h"
#include "image/contour.h"
#include "image/convert.h"

static ws_label_set set;
static ws_frame_index *frames;

static ws_labels outlines;
static ws_image stored, mask;
static ws_components regions;

ws_status truth_open(const char *path)
{
    ws_status status = ws_label_set_read(path, NULL, &set);
    if (status == WS_ERR_FORMAT && set.count == 0)
        status = ws_label_set_read(path, &(ws_label_request){.files = WS_FILES_OF_MASKS}, &set);
    for (size_t i = 0; i < set.count && status == WS_OK; i++)
        status = cli_protect_file(set.items[i].map);
    return status == WS_OK ? ws_frame_index_create(&set, &frames) : status;
}

void truth_close(void)
{
    ws_frame_index_destroy(frames);
    ws_label_set_release(&set);
    ws_labels_release(&outlines);
    ws_image_release(&stored);
    ws_image_release(&mask);
    ws_components_release(&regions);
}

static ws_status outline_mask(const char *path)
{
    WS_TRY(ws_image_read(path, &stored));
    WS_TRY(ws_image_to_gray8(&stored, &mask));
    WS_TRY(ws_components_find(&mask, WS_CONNECT_8, &regions));
    ws_label *label;
    WS_TRY(ws_labels_add(&outlines, "mask", &label));
    for (size_t i = 0; i < regions.count; i++) {
        WS_TRY(WS_PUSH(&label->shapes, (ws_shape){.closed = true}));
        WS_TRY(ws_contour_trace(&mask, &regions, i, &label->shapes.items[i].points));
    }
    return WS_OK;
}

ws_status truth_of(const ws_label_frame *record, const ws_labels **labels)
{
    const ws_label_frame *found = NULL;
    ws_labels_release(&outlines);
    *labels = &outlines;
    if (frames)
        WS_TRY(ws_frame_index_find(frames, record, &found));
    if (!found)
        return WS_OK;
    if (found->map)
        return outline_mask(found->map);
    if (record->width)
        ws_label_frame_set_size(&set.items[found - set.items], record->width, record->height);
    *labels = &found->labels;
    return WS_OK;
}
