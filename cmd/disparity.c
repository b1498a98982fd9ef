/* disparity: matches stereo pairs, and writes their maps and point clouds. */
#include "cli/command.h"
#include "disparity/network.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "stereo/points.h"

enum { FORMAT_PNG, FORMAT_PFM };
static const char *const FORMAT_NAMES[] = {"png", "pfm", NULL};

static int map_format;
static bool wants_cloud;
static const char *rectified_folder;
static ws_cloud cloud;

static const cli_option OPTIONS[] = {
    {"map-format", "NAME", "of the maps; one that PNG cannot hold is written as PFM",
     .integer = &map_format, .choices = FORMAT_NAMES},
    {"cloud", NULL, "write a PLY point cloud, in metres, beside each map", .flag = &wants_cloud},
    {"rectified", "DIR", "write the grey pairs, rectified, as NAME-left.png and NAME-right.png",
     .text = &rectified_folder},
    {0},
};

static ws_status start(const cli_run *run)
{
    if (wants_cloud && !run->output)
        return ws_fail(WS_ERR_ARGUMENT, "--cloud needs -o DIR");
    return WS_OK;
}

/* The map of an unrectified pair is in pixels of a camera that no file describes. */
static ws_status describe_rectified_camera(cli_frame *frame)
{
    enum { DECIMALS = 6 };
    const ws_stereo_camera *camera = &frame->view.camera;
    cJSON *json;
    WS_TRY(ws_json_object_at(frame->record, "rectified", &json));
    WS_TRY(ws_json_put_number(json, "fx", camera->fx, DECIMALS));
    WS_TRY(ws_json_put_number(json, "fy", camera->fy, DECIMALS));
    WS_TRY(ws_json_put_number(json, "cx", camera->cx, DECIMALS));
    WS_TRY(ws_json_put_number(json, "cy", camera->cy, DECIMALS));
    return ws_json_put_number(json, "baseline", camera->baseline_m, DECIMALS);
}

static ws_status save_pair(cli_frame *frame)
{
    WS_TRY(
        cli_frame_save(frame, rectified_folder, "-left.png", &frame->gray, ws_image_write, NULL));
    if (!frame->has_right)
        return WS_OK;
    return cli_frame_save(frame, rectified_folder, "-right.png", &frame->right, ws_image_write,
                          NULL);
}

static ws_status save_map(cli_frame *frame, const char *folder)
{
    bool as_png = map_format == FORMAT_PNG && ws_disparity_fits_png(&frame->disparity);
    if (map_format == FORMAT_PNG && !as_png)
        cli_message("%s: written as PFM, since PNG holds only disparities from 0 to 255",
                    frame->entry.name);
    return cli_frame_save(frame, folder, as_png ? ".png" : ".pfm", &frame->disparity,
                          ws_disparity_write, "disparity");
}

static ws_status save_cloud(cli_frame *frame, const char *folder)
{
    WS_TRY(cli_frame_need_stereo_rig(frame));
    WS_TRY(ws_disparity_to_cloud(&frame->view.camera, &frame->camera_from_rectified,
                                 &frame->disparity, &frame->gray, &cloud));
    char *path = NULL;
    ws_status status = cli_frame_output_path(frame, folder, ".ply", &path);
    if (status == WS_OK)
        status = ws_cloud_write(path, &cloud);
    if (status == WS_OK)
        status = ws_json_put_text(ws_json_get(frame->record, "sources"), "cloud", path);
    free(path);
    return status;
}

static ws_status save(const cli_run *run, cli_frame *frame)
{
    if (frame->has_rig && frame->rig.has_right)
        WS_TRY(describe_rectified_camera(frame));
    if (rectified_folder)
        WS_TRY(save_pair(frame));
    if (run->output)
        WS_TRY(save_map(frame, run->output));
    return wants_cloud ? save_cloud(frame, run->output) : WS_OK;
}

static void stop(void)
{
    WS_RELEASE(&cloud);
}

static const cli_stage SAVE_STAGE = {
    .reads = CLI_READ_FRESH_PAIR,
    .settings = {OPTIONS},
    .start = start,
    .process = save,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "disparity",
        .summary = "Matches stereo pairs, and stores their disparity maps for other commands.",
        .output_help = "write the maps here",
        .stages = {&NETWORK_STAGE, &cli_disparity_stage, &SAVE_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
