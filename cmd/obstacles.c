/* obstacles: what stands on the road, and the free space before it, from stereo pairs. */
#include "detect/obstacles/obstacles.h"
#include "cli/boxes.h"
#include "cli/command.h"
#include "formats/image_file.h"

static ws_obstacle_config config;
static ws_obstacle_detector *detector;
static cli_numbering numbering;
static ws_polyline outline;
static ws_image input_mask;

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_obstacle_detector_create(&config, &detector);
}

static ws_status add_obstacle(cli_frame *frame, const ws_obstacle *obstacle, long id)
{
    ws_box3d solid = cli_view_box_for_record(frame, &obstacle->box);
    ws_box2d flat = cli_box_in_input(frame, obstacle->pixels);
    const ws_label_draft draft = {
        .category = "obstacle",
        .id = id + 1,
        .score = obstacle->score,
        .attributes = {WS_FLAG("oriented", obstacle->oriented)},
        .box2d = &flat,
        .box3d = &solid,
    };
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status add_free_space(cli_frame *frame, const ws_obstacle_result *found)
{
    outline.count = 0;
    for (size_t i = 0; i < found->free_pixels.count; i++) {
        ws_vec2 pixel;
        if (cli_frame_input_pixel(frame, found->free_pixels.items[i], &pixel))
            WS_TRY(WS_PUSH(&outline, pixel));
    }
    const ws_label_draft draft = {
        .category = "drivable area",
        .score = 1,
        .poly2d = &outline,
        .closed = true,
        .poly3d = &found->free_ground,
    };
    return outline.count > 2 ? cli_frame_add_label(frame, &draft, NULL) : WS_OK;
}

/* In the input image's pixels. */
static ws_status save_mask(cli_frame *frame, const char *folder, const ws_image *mask)
{
    if (!frame->rig.has_right)
        return cli_frame_save(frame, folder, ".png", mask, ws_image_write, "obstacles");
    WS_TRY(ws_image_reshape(&input_mask, frame->image.width, frame->image.height, 1, WS_U8));
    for (int y = 0; y < input_mask.height; y++) {
        for (int x = 0; x < input_mask.width; x++) {
            ws_vec2 at;
            bool seen = cli_view_pixel(frame, (ws_vec2){x, y}, &at) && at.x >= 0 && at.y >= 0 &&
                        at.x <= mask->width - 1 && at.y <= mask->height - 1;
            ws_row_u8(&input_mask, y)[x] =
                seen ? ws_row_u8(mask, (int)lround(at.y))[lround(at.x)] : 0;
        }
    }
    return cli_frame_save(frame, folder, ".png", &input_mask, ws_image_write, "obstacles");
}

static ws_status find_obstacles(const cli_run *run, cli_frame *frame)
{
    const ws_obstacle_result *found;
    WS_TRY(ws_obstacles_detect(detector, &frame->view, &found));
    for (size_t i = 0; i < found->obstacles.count; i++)
        WS_TRY(WS_PUSH(&numbering.places, found->obstacles.items[i].box.centre));
    WS_TRY(cli_numbering_update(&numbering, frame));
    for (size_t i = 0; i < found->obstacles.count; i++)
        WS_TRY(add_obstacle(frame, &found->obstacles.items[i], cli_numbering_id(&numbering, i)));
    WS_TRY(add_free_space(frame, found));
    return run->output ? save_mask(frame, run->output, &found->mask) : WS_OK;
}

static void stop(void)
{
    ws_obstacle_detector_destroy(detector);
    cli_numbering_release(&numbering);
    WS_RELEASE(&outline);
    ws_image_release(&input_mask);
}

int main(int argc, char **argv)
{
    static const cli_stage STAGE = {
        .name = "obstacles",
        .settings = {NULL, "obstacles", ws_obstacle_config_fields, &config},
        .start = start,
        .process = find_obstacles,
        .stop = stop,
    };
    static const cli_command COMMAND = {
        .name = "obstacles",
        .summary = "Finds obstacles, and the free space before them, in stereo pairs.",
        .output_help = "where masks of the obstacles' pixels go",
        .stages = {&cli_disparity_stage, &cli_mount_if_any_stage, &STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
