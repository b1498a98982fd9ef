/* Renders road scenes with exact truth. */
#include "cli/program.h"
#include "formats/calibration.h"
#include "formats/files.h"
#include "synth/folder.h"

static const char *const SCENE_NAMES[] = {"street", "lanes", "approach", NULL};
static const struct {
    ws_rig (*rig)(void);
    ws_scene (*lay_out)(const ws_scene_request *request);
} SCENES[] = {
    {ws_street_rig, ws_street_scene},
    {ws_lane_rig, ws_lane_scene},
    {ws_approach_rig, ws_approach_scene},
};

enum { LARGEST_SIDE = 8192 };

static synth_job job = {.frame_count = 10, .rate_hz = 10};
static int scene, seed = 1, threads, width, height;
static cli_words calibration_paths;
static ws_calibration_request calibration;

static ws_status parse_size(const char *text)
{
    char *end;
    long across = strtol(text, &end, 10), down = 0;
    bool both = *end == 'x';
    if (both)
        down = strtol(end + 1, &end, 10);
    if (*end || across < 1 || across > LARGEST_SIDE || down < both || down > LARGEST_SIDE)
        return ws_fail(WS_ERR_ARGUMENT, "'%s' is not WIDTH or WIDTHxHEIGHT, each from 1 to %d",
                       text, LARGEST_SIDE);
    width = (int)across;
    height = (int)down;
    return WS_OK;
}

static const cli_option OPTIONS[] = {
    {"output", "DIR", "the folder to write", 'o', .text = &job.folder},
    {"scene", "KIND", "what to render", .integer = &scene, .choices = SCENE_NAMES},
    {"count", "N", "how many frames", 'n', .integer = &job.frame_count, .min = 1, .max = 999999},
    {"seed", "N", "picks the textures, the sun and all else that is left to chance",
     .integer = &seed, .min = 0, .max = 2e9},
    {"independent", NULL, "a new scene for each frame, in place of a drive",
     .flag = &job.independent},
    {"rate", "HZ", "frames a second", .number = &job.rate_hz, .min = 0.1, .max = 1000},
    {"size", "W[xH]", "scale the camera to this width, and crop or extend it to this height",
     .parse = parse_size},
    {"calib", "FILE", "use this camera or pair, and its mount if it has one",
     .texts = &calibration_paths},
    {"camera", "NAME", "pick among the calibration's cameras", .text = &calibration.camera},
    {"gray", NULL, "write grey images", .flag = &job.gray},
    {"jpeg", NULL, "write JPEG in place of PNG", .flag = &job.jpeg},
    {"threads", "N", "threads to use; 0 for all cores", 'j', .integer = &threads, .min = 0,
     .max = 256},
    {0},
};

#define FIELD(...) WS_CONFIG_FIELD(ws_placement, __VA_ARGS__)
static const ws_config_field MOUNT_FIELDS[] = {
    FIELD(x, 0, -10, 10, "metres ahead of the vehicle's origin"),
    FIELD(y, 0, -3, 3, "metres to the left"),
    FIELD(z, 1.65, 0.1, 10, "metres over the road"),
    FIELD(roll_deg, 0, -180, 180, "positive lowers the right side"),
    FIELD(pitch_deg, 0, -90, 90, "positive looks down"),
    FIELD(yaw_deg, 0, -180, 180, "positive turns left"),
    {0},
};

/* The scene's usual camera or the user's, whose mount --set may then change. */
static ws_status choose_rig(void)
{
    job.rig = SCENES[scene].rig();
    job.request.mount = job.rig.mount;
    if (calibration_paths.count == 0)
        return WS_OK;
    job.rig = (ws_rig){0};
    WS_TRY(ws_calibration_read(calibration_paths.items, calibration_paths.count, &calibration,
                               &job.rig));
    if (job.rig.has_mount)
        job.request.mount = job.rig.mount;
    return WS_OK;
}

static void resize(ws_camera *camera, double scale)
{
    int rows = height > 0 ? height : (int)fmax(round(camera->height * scale), 1);
    camera->cx = (camera->cx + 0.5) * scale - 0.5;
    camera->cy = (camera->cy + 0.5 - camera->height / 2.0) * scale + rows / 2.0 - 0.5;
    camera->width = width;
    camera->height = rows;
    if (camera->lens == WS_LENS_RADIAL_POLY) {
        for (int i = 0; i < WS_MAX_DISTORTION_TERMS; i++)
            camera->distortion[i] *= scale;
    } else {
        camera->fx *= scale;
        camera->fy *= scale;
    }
}

/* A calibration that states no size is taken to be of the size asked for. */
static ws_status apply_size(ws_rig *rig)
{
    if (rig->camera.width == 0) {
        if (height == 0)
            return ws_fail(WS_ERR_ARGUMENT, "the calibration has no image size; give --size WxH");
        rig->camera.width = rig->right.width = width;
        rig->camera.height = rig->right.height = height;
    } else if (width > 0) {
        double scale = (double)width / rig->camera.width;
        resize(&rig->camera, scale);
        resize(&rig->right, scale);
        rig->doffs_px *= scale;
    }
    return WS_OK;
}

int main(int argc, char **argv)
{
    static const cli_program PROGRAM = {
        .name = "synth",
        .usage = "[OPTIONS] -o DIR",
        .summary = "Renders road scenes with exact disparity, poses and labels.",
        .settings = {
            {.options = OPTIONS},
            {NULL, "mount", MOUNT_FIELDS, &job.request.mount, choose_rig},
            {NULL, "conditions", ws_conditions_config_fields, &job.request.conditions, NULL},
            {NULL, "street", ws_street_config_fields, &job.request.street, NULL},
        }};
    cli_words operands = cli_parse(&PROGRAM, argc, argv);
    if (operands.count > 0)
        cli_usage_error("'%s' is not an option; the folder goes after -o", operands.items[0]);
    if (!job.folder || !*job.folder)
        cli_usage_error("say where to write, with -o DIR");
    job.lay_out = SCENES[scene].lay_out;
    job.request.seed = (uint64_t)seed;
    ws_status status = apply_size(&job.rig);
    if (status == WS_OK)
        status = ws_pool_create(threads > 0 ? threads : ws_core_count(), &job.pool);
    if (status == WS_OK)
        status = synth_write_folder(&job);
    ws_pool_destroy(job.pool);
    return cli_exit_status(status);
}
