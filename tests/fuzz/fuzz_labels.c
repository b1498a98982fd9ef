/* Label files: JSON of every dialect, KITTI and YOLO text, and YAML. */
#include <ctype.h>

#include "eval/raster.h"
#include "formats/label_set.h"
#include "fuzz/fuzzing.h"

static void check_written(const ws_label_frame *frame)
{
    cJSON *json = NULL;
    REQUIRE(ws_label_frame_to_json(frame, &json) == WS_OK);
    ws_label_frame again = {0};
    if (ws_label_frame_from_json(json, &again) == WS_OK)
        REQUIRE(again.labels.count == frame->labels.count);
    ws_label_frame_release(&again);
    cJSON_Delete(json);
}

/* Run-length masks are only decoded when they are painted. */
static void paint(const ws_labels *labels)
{
    ws_image mask = {0};
    REQUIRE(ws_image_reshape(&mask, 16, 12, 1, WS_U8) == WS_OK);
    for (size_t i = 0; i < labels->count; i++)
        ws_label_paint(&labels->items[i], 3, 1, &mask);
    ws_image_release(&mask);
}

/* A tracking file gets an empty frame for each number below its highest, which only wastes time. */
static bool starts_a_line_with_thousands(const uint8_t *data, size_t size)
{
    int digits = 0;
    for (size_t i = 0; i < size && digits < 4; i++) {
        if (data[i] == '\n' || data[i] == '\r')
            digits = 0;
        else if (digits >= 0 && data[i] > ' ')
            digits = isdigit(data[i]) ? digits + 1 : -1;
    }
    return digits == 4;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (starts_a_line_with_thousands(data, size))
        return 0;
    /* A .txt file is taken as JSON if it starts like it. */
    const char *path = fuzz_file(size && *data == '-' ? "labels.yaml" : "labels.txt", data, size);
    ws_label_set set = {0};
    if (accepted(ws_label_set_read(path, NULL, &set), path)) {
        for (size_t i = 0; i < set.count; i++) {
            check_written(&set.items[i]);
            paint(&set.items[i].labels);
        }
    }
    ws_label_set_release(&set);
    return 0;
}
