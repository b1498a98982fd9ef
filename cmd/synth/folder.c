#include "synth/folder.h"

#include "cli/program.h"
#include "formats/calibration.h"
#include "formats/files.h"
#include "formats/image_file.h"
#include "image/convert.h"
#include "synth/truth.h"

enum { LEFT, RIGHT, DISPARITY };
enum { LABELS, TIMES, POSES };
enum { NAME_SIZE = 32 };

const char *const SYNTH_PICTURE_FOLDERS[SYNTH_PICTURES] = {"left", "right", "disparity"};
const char *const SYNTH_LIST_NAMES[SYNTH_LISTS] = {"labels.json", "times.txt", "poses.txt"};

typedef struct {
    char *path; /* NULL if the rig gives no such picture */
    ws_image image;
    ws_status status;
    char error[WS_ERROR_TEXT_SIZE];
} picture;

typedef struct {
    const synth_job *job;
    ws_renderer *left, *right; /* one and the same for a rectified pair without doffs */
    picture pictures[SYNTH_PICTURES];
    ws_image spare;
    ws_new_file lists[SYNTH_LISTS];
    int open_lists;
    ws_pose first_from_world;
    char *path;
} writer;

static ws_status write_calibration(writer *out)
{
    ws_rig rig = out->job->rig;
    rig.has_mount = rig.baseline_m == 0;
    rig.mount = out->job->request.mount;
    WS_TRY(ws_format(&out->path, "%s/calib.json", out->job->folder));
    cJSON *json;
    WS_TRY(ws_calibration_to_json(&rig, &json));
    ws_new_file file;
    ws_status status = ws_new_file_open(out->path, &file);
    if (status == WS_OK)
        status = ws_new_file_finish(&file, ws_json_print_line(json, file.stream, out->path));
    cJSON_Delete(json);
    return status;
}

static ws_status start(writer *out)
{
    const synth_job *job = out->job;
    const ws_rig *rig = &job->rig;
    WS_TRY(ws_renderer_create(&rig->camera, job->pool, &out->left));
    ws_camera right = rig->has_right ? rig->right : rig->camera;
    right.cx += rig->doffs_px;
    if (rig->has_right || rig->doffs_px != 0)
        WS_TRY(ws_renderer_create(&right, job->pool, &out->right));
    else if (rig->baseline_m > 0)
        out->right = out->left;
    WS_TRY(synth_claim_folder(job->folder));
    WS_TRY(write_calibration(out));
    for (; out->open_lists < (job->independent ? LABELS + 1 : SYNTH_LISTS); out->open_lists++) {
        WS_TRY(ws_format(&out->path, "%s/%s", job->folder, SYNTH_LIST_NAMES[out->open_lists]));
        WS_TRY(ws_new_file_open(out->path, &out->lists[out->open_lists]));
    }
    return WS_OK;
}

static ws_status take_picture(writer *out, const ws_shot *shot, const char *name, ws_image *depth)
{
    picture *taken = &out->pictures[shot->camera_index];
    WS_TRY(ws_renderer_draw(shot->camera_index == LEFT ? out->left : out->right, shot,
                            &taken->image, depth));
    if (out->job->gray) {
        WS_TRY(ws_image_to_gray8(&taken->image, &out->spare));
        ws_image_swap(&taken->image, &out->spare);
    }
    return ws_format(&taken->path, "%s/%s/%s", out->job->folder,
                     SYNTH_PICTURE_FOLDERS[shot->camera_index], name);
}

static ws_status take_right_picture(writer *out, ws_shot shot, const char *name)
{
    const ws_rig *rig = &out->job->rig;
    ws_pose left_from_right = WS_POSE_IDENTITY;
    left_from_right.translation.x = rig->baseline_m;
    if (rig->has_right)
        left_from_right = ws_pose_inverse(rig->right_from_left);
    shot.world_from_camera = ws_pose_compose(shot.world_from_camera, left_from_right);
    shot.camera_index = RIGHT;
    return take_picture(out, &shot, name, &out->pictures[DISPARITY].image);
}

/* Turns the left picture's depth into disparity. */
static ws_status make_disparity(writer *out, int index)
{
    picture *map = &out->pictures[DISPARITY];
    ws_stereo_camera camera = ws_rig_stereo_camera(&out->job->rig);
    float *values = map->image.data;
    for (size_t i = 0; i < ws_image_pixels(&map->image); i++)
        values[i] = (float)ws_stereo_disparity(&camera, values[i]);
    return ws_format(&map->path, "%s/%s/%06d.%s", out->job->folder,
                     SYNTH_PICTURE_FOLDERS[DISPARITY], index,
                     ws_disparity_fits_png(&map->image) ? "png" : "pfm");
}

static void write_picture(void *context, int index, int worker)
{
    (void)worker;
    picture *taken = (picture *)context + index;
    if (!taken->path)
        return;
    taken->status =
        (index == DISPARITY ? ws_disparity_write : ws_image_write)(taken->path, &taken->image);
    if (taken->status != WS_OK)
        snprintf(taken->error, sizeof taken->error, "%s", ws_error_text());
}

static ws_status write_pictures(writer *out)
{
    ws_pool_run(out->job->pool, SYNTH_PICTURES, write_picture, out->pictures);
    for (int i = 0; i < SYNTH_PICTURES; i++)
        if (out->pictures[i].status != WS_OK)
            return ws_fail(out->pictures[i].status, "%s", out->pictures[i].error);
    return WS_OK;
}

static ws_status describe_frame(writer *out, const ws_shot *shot, int index, ws_placement mount,
                                cJSON *record)
{
    const ws_camera *camera = &out->job->rig.camera;
    cJSON *size, *attributes;
    WS_TRY(ws_json_put_number(record, "schema", WS_RECORD_SCHEMA, 0));
    WS_TRY(ws_json_put_text(record, "name", ws_path_name(out->pictures[LEFT].path)));
    if (!out->job->independent) {
        WS_TRY(ws_json_put_number(record, "frameIndex", index, 0));
        WS_TRY(ws_json_put_number(record, "timestamp", 1000 * shot->time_s, 0));
    }
    WS_TRY(ws_json_object_at(record, "size", &size));
    WS_TRY(ws_json_put_number(size, "width", camera->width, 0));
    WS_TRY(ws_json_put_number(size, "height", camera->height, 0));
    WS_TRY(ws_json_object_at(record, "attributes", &attributes));
    WS_TRY(ws_json_put_text(attributes, "light", WS_LIGHT_NAMES[shot->scene->conditions.light]));
    WS_TRY(ws_json_put_number(attributes, "drops", shot->scene->conditions.drops, 0));
    WS_TRY(ws_record_put_placement(record, "mount", &mount));
    return ws_truth_add_labels(out->left, camera, shot, record);
}

/* The labels are one JSON list, with a frame on each line. */
static ws_status write_labels(writer *out, const ws_shot *shot, int index, ws_placement mount)
{
    const ws_new_file *file = &out->lists[LABELS];
    cJSON *record = cJSON_CreateObject();
    ws_status status = record ? describe_frame(out, shot, index, mount, record) : ws_fail_memory();
    fputc(index == 0 ? '[' : ',', file->stream);
    if (status == WS_OK)
        status = ws_json_print_line(record, file->stream, file->path);
    if (index == out->job->frame_count - 1)
        fputs("]\n", file->stream);
    cJSON_Delete(record);
    return status;
}

static void write_time_and_pose(writer *out, const ws_shot *shot, int index)
{
    if (index == 0)
        out->first_from_world = ws_pose_inverse(shot->world_from_camera);
    ws_pose pose = ws_pose_compose(out->first_from_world, shot->world_from_camera);
    const double shift[] = {pose.translation.x, pose.translation.y, pose.translation.z};
    for (int i = 0; i < 3; i++) {
        const double *row = pose.rotation.m[i];
        fprintf(out->lists[POSES].stream, "%.9e %.9e %.9e %.9e%c", row[0], row[1], row[2], shift[i],
                i < 2 ? ' ' : '\n');
    }
    fprintf(out->lists[TIMES].stream, "%e\n", shot->time_s);
}

static ws_status write_frame(writer *out, int index)
{
    const synth_job *job = out->job;
    ws_scene_request request = job->request;
    request.seed = ws_hash(ws_hash(request.seed + 1) + (uint64_t)(job->independent ? index : 0));
    request.duration_s = job->independent ? 0 : (job->frame_count - 1) / job->rate_hz;
    ws_scene scene = job->lay_out(&request);
    ws_shot shot = {.scene = &scene, .time_s = job->independent ? 0 : index / job->rate_hz};
    ws_placement mount = ws_scene_swayed_mount(&scene, request.mount, shot.time_s);
    shot.world_from_camera = ws_pose_compose(ws_scene_world_from_vehicle(&scene, shot.time_s),
                                             ws_vehicle_from_camera(mount));
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%06d.%s", index, job->jpeg ? "jpg" : "png");
    /* The left picture comes last: the depth and the labels are its. */
    if (out->right)
        WS_TRY(take_right_picture(out, shot, name));
    WS_TRY(take_picture(out, &shot, name, &out->pictures[DISPARITY].image));
    if (out->right && !job->rig.has_right && ws_camera_is_ideal(&job->rig.camera))
        WS_TRY(make_disparity(out, index));
    if (!job->independent)
        write_time_and_pose(out, &shot, index);
    WS_TRY(write_labels(out, &shot, index, mount));
    return write_pictures(out);
}

static ws_status finish(writer *out, ws_status status)
{
    for (int i = 0; i < out->open_lists; i++)
        status = ws_new_file_finish(&out->lists[i], status);
    for (int i = 0; i < SYNTH_PICTURES; i++) {
        free(out->pictures[i].path);
        ws_image_release(&out->pictures[i].image);
    }
    if (out->right != out->left)
        ws_renderer_destroy(out->right);
    ws_renderer_destroy(out->left);
    ws_image_release(&out->spare);
    free(out->path);
    return status;
}

ws_status synth_write_folder(const synth_job *job)
{
    writer out = {.job = job};
    ws_status status = start(&out);
    for (int i = 0; status == WS_OK && i < job->frame_count; i++) {
        char progress[NAME_SIZE];
        snprintf(progress, sizeof progress, "frame %d of %d", i + 1, job->frame_count);
        cli_progress(progress);
        status = write_frame(&out, i);
    }
    cli_progress(NULL);
    return finish(&out, status);
}
