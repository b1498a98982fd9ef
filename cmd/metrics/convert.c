/* metrics convert: any labels that we read, as KITTI text or a Scalabel file. */
#include <string.h>

#include "dataset/output_names.h"
#include "formats/files.h"
#include "metrics/outputs.h"

static ws_status print_frame(const ws_label_frame *frame, FILE *stream)
{
    cJSON *json = NULL;
    ws_status status = frame->record ? WS_OK : ws_label_frame_to_json(frame, &json);
    char *text = status == WS_OK ? cJSON_PrintUnformatted(json ? json : frame->record) : NULL;
    if (text)
        fputs(text, stream);
    cJSON_free(text);
    cJSON_Delete(json);
    return text ? WS_OK : ws_fail_memory();
}

static ws_status print_scalabel(const ws_label_set *frames, FILE *stream)
{
    fputs("[", stream);
    for (size_t i = 0; i < frames->count; i++) {
        fputs(i ? ",\n" : "\n", stream);
        WS_TRY(print_frame(&frames->items[i], stream));
    }
    fputs("\n]\n", stream);
    return WS_OK;
}

static ws_status check_not_input(const char *path, const ws_label_frame *frame)
{
    if (frame->origin && ws_is_same_file(path, frame->origin))
        return ws_fail(WS_ERR_ARGUMENT, "%s is an input, and would be overwritten", path);
    return WS_OK;
}

static ws_status write_scalabel(const ws_label_set *frames, const char *path)
{
    if (!path || strcmp(path, "-") == 0)
        return print_scalabel(frames, stdout);
    for (size_t i = 0; i < frames->count; i++)
        WS_TRY(check_not_input(path, &frames->items[i]));
    ws_new_file file;
    WS_TRY(ws_new_file_open(path, &file));
    return ws_new_file_finish(&file, print_scalabel(frames, file.stream));
}

static ws_status write_kitti_file(const ws_label_frame *frame, const char *path, size_t *left_out)
{
    WS_TRY(check_not_input(path, frame));
    ws_new_file file;
    WS_TRY(ws_new_file_open(path, &file));
    for (size_t i = 0; i < frame->labels.count; i++) {
        ws_kitti_label_print(&frame->labels.items[i], file.stream);
        *left_out += !frame->labels.items[i].has_box2d;
    }
    return ws_new_file_finish(&file, WS_OK);
}

static ws_status write_kitti(const ws_label_set *frames, const char *folder)
{
    bool several = false;
    for (size_t i = 0; i < frames->count; i++)
        several |= !ws_same_text(frames->items[i].video_name, frames->items[0].video_name);
    ws_output_names names = {0};
    char *path = NULL;
    size_t left_out = 0;
    ws_status status = WS_OK;
    for (size_t i = 0; i < frames->count && status == WS_OK; i++) {
        const ws_label_frame *frame = &frames->items[i];
        ws_entry entry = {.name = frame->name, .video_name = frame->video_name};
        status = ws_output_names_assign(&names, &entry, several);
        if (status == WS_OK)
            status = ws_format(&path, "%s/%s.txt", folder, entry.output_name);
        if (status == WS_OK)
            status = write_kitti_file(frame, path, &left_out);
        free(entry.output_name);
    }
    if (left_out)
        cli_message("%zu labels have no 2D box, and are left out", left_out);
    ws_output_names_release(&names);
    free(path);
    return status;
}

ws_status convert_labels(metrics_study *study)
{
    const metrics_request *request = study->request;
    ws_label_set *frames = &study->run.results;
    bool kitti = ws_same_text(request->convert_to, "kitti");
    if (!kitti && !ws_same_text(request->convert_to, "scalabel"))
        return ws_fail(WS_ERR_ARGUMENT, "convert needs --to kitti or --to scalabel");
    if (kitti && !request->output)
        return ws_fail(WS_ERR_ARGUMENT,
                       "KITTI text is a file for each frame: name a folder with -o");
    WS_TRY(study_index_images(study));
    WS_TRY(read_label_files(study, NULL, &request->results, request->source, frames));
    for (size_t i = 0; i < frames->count; i++) {
        ws_label_frame *frame = &frames->items[i];
        WS_TRY(study_settle_size(study, frame, NULL));
        ws_label_frame_scale(frame, request->scale);
        if (ws_ends_with(frame->name, ".txt")) /* Scalabel names a frame after its image */
            memcpy(strrchr(frame->name, '.'), ".png", sizeof ".png");
    }
    return kitti ? write_kitti(frames, request->output) : write_scalabel(frames, request->output);
}
