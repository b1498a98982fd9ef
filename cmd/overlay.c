/* overlay: draws records on their images, with a bird's-eye panel. */
#include <string.h>

#include "cli/command.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "geometry/cloud_merge.h"
#include "image/bounds.h"
#include "overlay/scene.h"
#include "overlay/stretch.h"
#include "overlay/truth.h"

enum { PANEL_RIGHT, PANEL_BELOW, PANEL_NONE };
enum { LEAST_PANEL_PX = 360, LONE_PANEL_PX = 900 };

static const char *const PANEL_PLACES[] = {"right", "below", "none", NULL};
static const char *const PICTURE_FORMATS[] = {"png", "jpg", NULL};

static int panel_place, picture_format;
static double range_m = 80;
static bool no_captions;
static const char *labels_path;

static const cli_option OPTIONS[] = {
    {"labels", "PATH", "also draw this truth, dashed in white", .text = &labels_path},
    {"panel", "right|below|none", "where the bird's-eye panel goes", .integer = &panel_place,
     .choices = PANEL_PLACES},
    {"range", "METRES", "the furthest that the panel reaches; 80 by default", .number = &range_m,
     .min = 0.1, .max = 1000},
    {"no-captions", NULL, "draw the shapes alone", .flag = &no_captions},
    {"picture-format", "png|jpg", "png by default", .integer = &picture_format,
     .choices = PICTURE_FORMATS},
    {0},
};

static ws_label_frame detections;
static char *scan_path;
static scene shown;
static ws_image photo, marked, panel, picture;
/* Through a sequence the panel stays, and its extent only grows, so that a film is steady. */
static ws_box2d extent;
static bool has_panel, has_marks;

static ws_status start(const cli_run *run)
{
    if (!run->output)
        cli_usage_error("give -o DIR, the folder for the pictures");
    return labels_path ? truth_open(labels_path) : WS_OK;
}

/* Those that lidar-boxes has listed, each with its mount. */
static ws_status add_scans(cli_frame *frame)
{
    const cJSON *scans = ws_json_get(frame->record, "scans");
    for (const cJSON *scan = scans ? scans->child : NULL; scan; scan = scan->next) {
        ws_placement mount;
        if (!ws_json_text(scan, "url") || !ws_record_placement(scan, "mount", &mount))
            continue;
        WS_TRY(ws_json_path(ws_json_get(scan, "url"), &scan_path));
        WS_TRY(ws_cloud_read(scan_path, &frame->cloud));
        WS_TRY(ws_cloud_append(&shown.cloud, &frame->cloud, ws_pose_from_placement(mount)));
    }
    return WS_OK;
}

static ws_status set_scene(cli_frame *frame)
{
    shown = (scene){.marks = shown.marks, .cloud = shown.cloud, .captions = !no_captions};
    shown.marks.count = shown.cloud.count = 0;
    shown.has_mount = frame->has_mount;
    shown.vehicle_from_camera =
        ws_vehicle_from_camera(frame->has_mount ? frame->mount : (ws_placement){0});
    if (frame->has_rig) {
        shown.camera = &frame->rig.camera;
        shown.box_offset = frame->rig.reference_offset;
    }
    if (frame->has_image) {
        WS_TRY(stretch_to_rgb8(&frame->image, &photo));
        shown.photo = &photo;
    }
    if (panel_place != PANEL_NONE || !frame->has_image)
        WS_TRY(add_scans(frame));
    WS_TRY(ws_label_frame_from_json(frame->record, &detections));
    WS_TRY(scene_add_labels(&shown, &detections.labels, false));
    const ws_labels *truth;
    WS_TRY(truth_of(&detections, &truth));
    return scene_add_labels(&shown, truth, true);
}

/* A map of a pair that had to be rectified does not fit the photo, and takes its place. */
static ws_status show_disparity(cli_frame *frame)
{
    WS_TRY(ws_disparity_read(frame->entry.disparity, &frame->disparity));
    WS_TRY(color_map(&frame->disparity, &marked));
    if (ws_json_get(frame->record, "rectified") || !ws_image_same_size(&marked, &photo)) {
        ws_image_swap(&photo, &marked);
        shown.camera = NULL;
        return WS_OK;
    }
    uint8_t *base = photo.data;
    const uint8_t *colors = marked.data;
    for (size_t i = 0; i < ws_image_samples(&photo); i++)
        base[i] = (base[i] + 2 * colors[i]) / 3;
    return WS_OK;
}

static void paste(const ws_image *part, int left, int top)
{
    for (int y = 0; y < part->height; y++)
        memcpy(ws_row_u8(&picture, top + y) + (size_t)3 * left, ws_row_u8(part, y),
               (size_t)3 * part->width);
}

/* The photo keeps its pixels' places. */
static ws_status draw_with_panel(void)
{
    bool right = panel_place != PANEL_BELOW;
    int depth = WS_MAX(WS_MIN(marked.height, marked.width * 2 / 3), LEAST_PANEL_PX);
    int length = WS_MAX(right ? marked.height : marked.width, LEAST_PANEL_PX);
    WS_TRY(ws_image_reshape(&panel, right ? depth : length, right ? length : depth, 3, WS_U8));
    WS_TRY(draw_top_view(&shown, extent, right, &panel));
    int left = right ? marked.width : 0, top = right ? 0 : marked.height;
    WS_TRY(ws_image_reshape(&picture, left + panel.width, top + panel.height, 3, WS_U8));
    ws_image_fill(&picture, 0);
    paste(&marked, 0, 0);
    paste(&panel, left, top);
    return WS_OK;
}

static ws_status draw_picture(void)
{
    if (!shown.photo) {
        WS_TRY(ws_image_reshape(&picture, LONE_PANEL_PX, LONE_PANEL_PX, 3, WS_U8));
        return draw_top_view(&shown, extent, true, &picture);
    }
    if (!has_panel || panel_place == PANEL_NONE)
        return draw_camera_view(&shown, &picture);
    WS_TRY(draw_camera_view(&shown, &marked));
    return draw_with_panel();
}

static ws_status draw_frame(const cli_run *run, cli_frame *frame)
{
    WS_TRY(set_scene(frame));
    if (!frame->follows) {
        extent = WS_EMPTY_BOUNDS;
        has_marks = false;
        has_panel = frame->entry.video_name && frame->has_mount;
    }
    has_marks |= shown.marks.count > 0;
    if (!has_marks && frame->has_image && frame->entry.disparity)
        WS_TRY(show_disparity(frame));
    has_panel |= scene_has_3d(&shown) || shown.cloud.count;
    scene_cover(&shown, range_m, &extent);
    WS_TRY(draw_picture());
    char suffix[8];
    snprintf(suffix, sizeof suffix, ".%s", PICTURE_FORMATS[picture_format]);
    return cli_frame_save(frame, run->output, suffix, &picture, ws_image_write, NULL);
}

static void stop(void)
{
    truth_close();
    ws_label_frame_release(&detections);
    free(scan_path);
    WS_RELEASE(&shown.marks);
    WS_RELEASE(&shown.cloud);
    ws_image *images[] = {&photo, &marked, &panel, &picture};
    for (size_t i = 0; i < WS_COUNT_OF(images); i++)
        ws_image_release(images[i]);
}

int main(int argc, char **argv)
{
    static const cli_stage STAGE = {
        .name = "overlay",
        .reads = CLI_READ_IMAGE_IF_ANY | CLI_READ_RIG,
        .settings = {.options = OPTIONS},
        .start = start,
        .process = draw_frame,
        .stop = stop,
    };
    static const cli_command COMMAND = {
        .name = "overlay",
        .summary = "Draws records on their images, with a bird's-eye panel, and passes them on.",
        .output_help = "where the pictures go",
        .stages = {&STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
