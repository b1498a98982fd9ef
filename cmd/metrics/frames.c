/* What a frame is called, where its image is, and how large. */
#include <string.h>

#include "formats/files.h"
#include "formats/image_file.h"
#include "metrics/study.h"

ws_frame_title pair_title(const ws_frame_pair *pair)
{
    ws_label_frame named = {.name = pair->truth->name,
                            .video_name = (char *)ws_pair_sequence(pair)};
    return ws_frame_title_of(&named);
}

static ws_status add_images(const char *folder, const ws_strings *names, ws_label_set *images)
{
    for (size_t i = 0; i < names->count; i++) {
        WS_TRY(WS_PUSH(images, (ws_label_frame){0}));
        WS_TRY(ws_format(&images->items[i].name, "%s", names->items[i]));
        WS_TRY(ws_format(&images->items[i].url, "%s/%s", folder, names->items[i]));
    }
    return WS_OK;
}

ws_status study_index_images(metrics_study *study)
{
    const char *folder = study->request->images;
    if (!folder)
        return WS_OK;
    ws_strings names = {0};
    ws_status status = ws_folder_search(folder, ws_is_image_name, &names);
    if (status == WS_OK)
        status = add_images(folder, &names, &study->images);
    ws_strings_release(&names);
    return status == WS_OK ? ws_frame_index_create(&study->images, &study->image_index) : status;
}

/* KITTI and YOLO keep images in a folder beside that of the labels. WS_END once it is found. */
static ws_status try_beside_labels(const char *origin, char **path)
{
    static const char *const FOLDERS[][2] = {{"/label_2/", "/image_2/"},
                                             {"/labels/", "/images/"},
                                             {"/disp_noc_0/", "/image_2/"},
                                             {"/disp_occ_0/", "/image_2/"},
                                             {"/", "/"}};
    static const char *const EXTENSIONS[] = {".png", ".jpg", ".jpeg"};
    for (size_t i = 0; i < WS_COUNT_OF(FOLDERS); i++) {
        const char *at = NULL;
        for (const char *p = origin; (p = strstr(p, FOLDERS[i][0])); p++)
            at = p;
        for (size_t k = 0; at && k < WS_COUNT_OF(EXTENSIONS); k++) {
            const char *rest = at + strlen(FOLDERS[i][0]);
            WS_TRY(ws_format(path, "%.*s%s%.*s%s", (int)(at - origin), origin, FOLDERS[i][1],
                             ws_path_stem_length(rest), rest, EXTENSIONS[k]));
            if (strcmp(*path, origin) != 0 && ws_is_file(*path))
                return WS_END;
        }
    }
    return WS_OK;
}

ws_status study_find_image(const metrics_study *study, const ws_frame_pair *pair, char **path)
{
    const ws_label_frame *listed = NULL;
    if (study->image_index)
        WS_TRY(ws_in_context(ws_frame_index_find(study->image_index, pair->truth, &listed),
                             study->request->images));
    const ws_label_frame *frames[] = {listed, pair->result, pair->truth};
    for (size_t i = 0; i < WS_COUNT_OF(frames); i++)
        if (frames[i] && frames[i]->url && ws_is_file(frames[i]->url))
            return ws_format(path, "%s", frames[i]->url);
    ws_status status = pair->truth->origin ? try_beside_labels(pair->truth->origin, path) : WS_OK;
    if (status == WS_END)
        return WS_OK;
    free(*path);
    *path = NULL;
    return status;
}

static ws_status take_size_of_image(const metrics_study *study, ws_label_frame *frame,
                                    const ws_label_frame *partner)
{
    char *path = NULL;
    ws_image image = {0};
    ws_status status = study_find_image(study, &(ws_frame_pair){frame, partner}, &path);
    if (status == WS_OK && !path && partner)
        status = study_find_image(study, &(ws_frame_pair){partner, NULL}, &path);
    if (status == WS_OK && !path)
        status =
            ws_fail(WS_ERR_ARGUMENT,
                    "%s: YOLO's coordinates need the image's size; give --images or --label-size",
                    frame->origin ? frame->origin : frame->name);
    if (status == WS_OK)
        status = ws_image_read(path, &image);
    if (status == WS_OK)
        ws_label_frame_set_size(frame, image.width, image.height);
    ws_image_release(&image);
    free(path);
    return status;
}

ws_status study_settle_size(const metrics_study *study, ws_label_frame *frame,
                            const ws_label_frame *partner)
{
    const metrics_request *request = study->request;
    if (request->label_width)
        ws_label_frame_set_size(frame, request->label_width, request->label_height);
    else if (frame->unit_coordinates && partner && partner->width)
        ws_label_frame_set_size(frame, partner->width, partner->height);
    return frame->unit_coordinates ? take_size_of_image(study, frame, partner) : WS_OK;
}
