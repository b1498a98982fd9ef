/* Potholes from stereo pairs, or from road-flattened maps. */
#include "detect/surface/potholes.h"
#include "cli/stage_surface.h"
#include "detect/surface/flattened.h"
#include "image/convert.h"

static ws_pothole_config config;
static ws_pothole_detector *detector;

static bool flattened;
static ws_flattened_config flattened_config;
static ws_image flattened_map;

static const cli_option OPTIONS[] = {
    {"flattened", NULL, "the images, or the maps of --disparity, are road-flattened disparity",
     .flag = &flattened},
    {0},
};

/* The map of --disparity if there is one, else the image, in which 0 is no value. */
static ws_status choose_map(const cli_frame *frame, const ws_image **map)
{
    const char *path = frame->entry.image;
    if (frame->has_disparity) {
        *map = &frame->disparity;
        return ws_image_same_size(*map, &frame->image)
                   ? WS_OK
                   : ws_fail(WS_ERR_FORMAT, "%s: is not the size of %s", frame->entry.disparity,
                             path);
    }
    if (frame->image.channels != 1)
        return ws_fail(WS_ERR_FORMAT,
                       "%s: is a colour picture, and no flattened map; give those with --disparity",
                       path);
    WS_TRY(ws_image_to_float(&frame->image, &flattened_map));
    float *values = flattened_map.data;
    for (size_t i = 0; frame->image.type != WS_F32 && i < ws_image_pixels(&flattened_map); i++)
        values[i] = values[i] > 0 ? values[i] : NAN;
    *map = &flattened_map;
    return WS_OK;
}

static ws_status find_in_flattened_map(const cli_run *run, cli_frame *frame)
{
    (void)run;
    if (!flattened)
        return WS_OK;
    const ws_image *map;
    WS_TRY(choose_map(frame, &map));
    ws_flattened_holes holes = {0};
    ws_status status = ws_flattened_holes_find(&flattened_config, map, &holes);
    for (size_t i = 0; status == WS_OK && i < holes.count; i++) {
        const ws_flattened_hole *hole = &holes.items[i];
        ws_label_draft draft = {.category = "pothole",
                                .id = (long)i + 1,
                                .score = hole->score,
                                .attributes = {WS_NUMBER("mapDepth", hole->depth, 3),
                                               WS_NUMBER("pixels", hole->area_px, 0)},
                                .poly2d = &hole->outline,
                                .closed = true};
        if (hole->score >= config.min_score)
            status = cli_frame_add_label(frame, &draft, NULL);
    }
    ws_flattened_holes_release(&holes);
    return status == WS_OK ? WS_END : status;
}

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_pothole_detector_create(&config, &detector);
}

static ws_status find_in_grid(const cli_run *run, cli_frame *frame)
{
    (void)run;
    const ws_features *holes;
    WS_TRY(ws_potholes_detect(detector, cli_surface(), &frame->view, frame->follows,
                              cli_frame_motion(frame), &holes));
    return cli_frame_add_features(frame, holes, config.min_score);
}

static void stop(void)
{
    ws_pothole_detector_destroy(detector);
    ws_image_release(&flattened_map);
}

int main(int argc, char **argv)
{
    static const cli_stage FLATTENED_STAGE = {
        .reads = CLI_READ_IMAGE,
        .settings = {OPTIONS, "flattened", ws_flattened_config_fields, &flattened_config, NULL},
        .process = find_in_flattened_map,
    };
    static const cli_stage POTHOLE_STAGE = {
        .name = "potholes",
        .settings = {.section = "potholes", .fields = ws_pothole_config_fields, .config = &config},
        .start = start,
        .process = find_in_grid,
        .stop = stop,
    };
    static const cli_command COMMAND = {
        .name = "potholes",
        .summary = "Finds potholes in stereo pairs, with their outline, depth, area and volume.",
        .stages = {&FLATTENED_STAGE, &cli_disparity_stage, &cli_mount_stage, &cli_motion_stage,
                   &cli_surface_stage, &POTHOLE_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
