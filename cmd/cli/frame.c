#include "cli/frame.h"

#include <pthread.h>
#include <search.h>
#include <string.h>
#include <sys/stat.h>

#include "formats/files.h"

ws_status cli_frame_need_rig(const cli_frame *frame)
{
    return frame->has_rig ? WS_OK : ws_fail(WS_ERR_FORMAT, "no calibration found; give --calib");
}

ws_status cli_frame_need_stereo_rig(const cli_frame *frame)
{
    WS_TRY(cli_frame_need_rig(frame));
    if (frame->rig.baseline_m > 0)
        return WS_OK;
    return ws_fail(WS_ERR_FORMAT,
                   "%s: describes one camera, and this needs a stereo pair's baseline",
                   frame->entry.calibration.items[0]);
}

ws_status cli_frame_add_label(cli_frame *frame, const ws_label_draft *draft, cJSON **added)
{
    return ws_record_add_label(frame->record, frame->source, draft, added);
}

bool cli_frame_input_pixel(const cli_frame *frame, ws_vec2 rectified, ws_vec2 *pixel)
{
    *pixel = rectified;
    if (!frame->has_rig || !frame->rig.has_right)
        return true;
    const ws_stereo_camera *camera = &frame->view.camera;
    ws_vec3 ray = {(rectified.x - camera->cx) / camera->fx, (rectified.y - camera->cy) / camera->fy,
                   1};
    return ws_camera_project(&frame->rig.camera, ws_mat3_apply(&frame->camera_from_rectified, ray),
                             pixel);
}

ws_status cli_frame_project(const cli_frame *frame, const ws_polyline3 *line, ws_polyline *pixels)
{
    ws_pose camera_from_vehicle = ws_pose_inverse(ws_vehicle_from_camera(frame->mount));
    pixels->count = 0;
    for (size_t i = 0; i < line->count; i++) {
        ws_vec2 pixel;
        if (ws_camera_project(&frame->rig.camera,
                              ws_pose_apply(&camera_from_vehicle, line->items[i]), &pixel))
            WS_TRY(WS_PUSH(pixels, pixel));
    }
    return WS_OK;
}

typedef struct {
    uint64_t device, inode;
} file_identity;

static void *protected_files;
static pthread_mutex_t protected_lock = PTHREAD_MUTEX_INITIALIZER;

static int compare_identities(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(file_identity));
}

static bool identify(const char *path, file_identity *identity)
{
    struct stat about;
    if (!path || stat(path, &about) != 0)
        return false;
    *identity = (file_identity){about.st_dev, about.st_ino};
    return true;
}

static bool is_protected(const char *path)
{
    file_identity identity;
    pthread_mutex_lock(&protected_lock);
    bool found =
        identify(path, &identity) && tfind(&identity, &protected_files, compare_identities);
    pthread_mutex_unlock(&protected_lock);
    return found;
}

ws_status cli_protect_file(const char *path)
{
    file_identity *identity;
    WS_TRY(WS_NEW(identity, 1));
    bool exists = identify(path, identity);
    pthread_mutex_lock(&protected_lock);
    file_identity **kept = exists ? tsearch(identity, &protected_files, compare_identities) : NULL;
    if (!kept || *kept != identity)
        free(identity);
    pthread_mutex_unlock(&protected_lock);
    return kept || !exists ? WS_OK : ws_fail_memory(); // NOLINT(*.Malloc): the tree owns it
}

ws_status cli_frame_output_path(const cli_frame *frame, const char *folder, const char *suffix,
                                char **path)
{
    WS_TRY(ws_format(path, "%s%s%s%s", folder, ws_ends_with(folder, "/") ? "" : "/",
                     frame->entry.output_name, suffix));
    if (is_protected(*path))
        return ws_fail(WS_ERR_IO, "%s: is an input, and is not overwritten; choose another folder",
                       *path);
    return WS_OK;
}

/* What an earlier command of the pipeline wrote is only replaced by its like. */
static ws_status spare_named_files(const cli_frame *frame, const cli_pending_file *file)
{
    const cJSON *sources = ws_json_get(frame->record, "sources");
    for (const cJSON *named = sources ? sources->child : NULL; named; named = named->next)
        if (cJSON_IsString(named) && !ws_same_text(named->string, file->source_key) &&
            ws_is_same_file(named->valuestring, file->path))
            return ws_fail(WS_ERR_IO,
                           "%s: is the frame's %s, and is not overwritten; choose another folder",
                           file->path, named->string);
    return WS_OK;
}

ws_status cli_frame_save(cli_frame *frame, const char *folder, const char *suffix,
                         const ws_image *image,
                         ws_status (*write)(const char *path, const ws_image *image),
                         const char *source_key)
{
    WS_TRY(WS_PUSH(&frame->pending, (cli_pending_file){.write = write, .source_key = source_key}));
    cli_pending_file *file = &frame->pending.items[frame->pending.count - 1];
    WS_TRY(cli_frame_output_path(frame, folder, suffix, &file->path));
    WS_TRY(spare_named_files(frame, file));
    return ws_image_copy(image, &file->image);
}

ws_status cli_frame_write_pending(cli_frame *frame)
{
    for (size_t i = 0; i < frame->pending.count; i++) {
        const cli_pending_file *file = &frame->pending.items[i];
        WS_TRY(file->write(file->path, &file->image));
        if (file->source_key)
            WS_TRY(ws_json_put_text(ws_json_get(frame->record, "sources"), file->source_key,
                                    file->path));
    }
    return WS_OK;
}

void cli_frame_clear(cli_frame *frame)
{
    for (size_t i = 0; i < frame->pending.count; i++) {
        free(frame->pending.items[i].path);
        ws_image_release(&frame->pending.items[i].image);
    }
    frame->pending.count = 0;
    ws_entry_release(&frame->entry);
    cJSON_Delete(frame->record);
    frame->record = NULL;
    frame->view = (ws_stereo_view){0};
    frame->camera_from_rectified = WS_POSE_IDENTITY.rotation;
    frame->has_motion = false;
}

void cli_frame_release(cli_frame *frame)
{
    cli_frame_clear(frame);
    ws_image_release(&frame->image);
    ws_image_release(&frame->gray);
    ws_image_release(&frame->rgb);
    ws_image_release(&frame->right);
    ws_image_release(&frame->disparity);
    WS_RELEASE(&frame->cloud);
    WS_RELEASE(&frame->pending);
}
