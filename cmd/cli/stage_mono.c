#include "cli/stage_mono.h"

#include <string.h>

#include "formats/image_file.h"
#include "ground/body_mask.h"
#include "image/convert.h"

static const char *body_path;
static double mount_values[6];
static bool has_given_mount;
static ws_image given_body;
static ws_body_finder *finder;
static ws_mono_view view;

static ws_status parse_mount(const char *text)
{
    char *end = NULL;
    for (size_t i = 0; i < WS_COUNT_OF(mount_values); i++, text = end + 1) {
        mount_values[i] = ws_read_number(text, &end);
        if (end == text || !isfinite(mount_values[i]) ||
            *end != (i + 1 < WS_COUNT_OF(mount_values) ? ',' : '\0'))
            return ws_fail(WS_ERR_ARGUMENT, "takes six numbers: X,Y,Z,ROLL,PITCH,YAW");
    }
    has_given_mount = true;
    return WS_OK;
}

static const cli_option OPTIONS[] = {
    {"mount", "X,Y,Z,ROLL,PITCH,YAW",
     "the camera's place on the vehicle, in metres and degrees, instead of the calibration's",
     .parse = parse_mount},
    {"body-mask", "FILE",
     "an image, white on the vehicle's own body, or 'none'; by default found from a sequence",
     .text = &body_path},
    {0},
};

static ws_status read_body(void)
{
    ws_image stored = {0};
    ws_status status = ws_image_read(body_path, &stored);
    if (status == WS_OK)
        status = ws_image_to_gray8(&stored, &given_body);
    ws_image_release(&stored);
    WS_TRY(status);
    /* Half of the lightest value suits masks of 0 and 1, and those that JPEG has smudged. */
    uint8_t *cells = given_body.data, lightest = 0;
    for (size_t i = 0; i < ws_image_pixels(&given_body); i++)
        lightest = cells[i] > lightest ? cells[i] : lightest;
    for (size_t i = 0; i < ws_image_pixels(&given_body); i++)
        cells[i] = 2 * cells[i] > lightest ? UINT8_MAX : 0;
    return cli_protect_file(body_path);
}

static ws_status start(const cli_run *run)
{
    (void)run;
    if (!body_path)
        return ws_body_finder_create(&finder);
    return strcmp(body_path, "none") == 0 ? WS_OK : read_body();
}

static ws_status place_camera(cli_frame *frame)
{
    WS_TRY(cli_frame_need_rig(frame));
    const char *source = has_given_mount ? "--mount" : frame->entry.calibration.items[0];
    if (has_given_mount) {
        const double *v = mount_values;
        frame->mount = (ws_placement){v[0], v[1], v[2], v[3], v[4], v[5]};
        frame->has_mount = true;
        WS_TRY(ws_record_put_placement(frame->record, "mount", &frame->mount));
    }
    if (!frame->has_mount)
        return ws_fail(WS_ERR_FORMAT, "%s: does not say where the camera is; give --mount", source);
    return ws_in_context(ws_mono_view_make(&frame->rgb, &frame->rig.camera, frame->mount, &view),
                         source);
}

static ws_status use_given_body(const ws_image *rgb)
{
    const double MAX_STRETCH = 0.05;
    double stretch = (double)given_body.width * rgb->height / given_body.height / rgb->width;
    if (fabs(stretch - 1) > MAX_STRETCH)
        return ws_fail(WS_ERR_FORMAT, "%s: is %dx%d, which is not the shape of a %dx%d frame",
                       body_path, given_body.width, given_body.height, rgb->width, rgb->height);
    view.body = &given_body;
    return WS_OK;
}

static ws_status prepare_view(const cli_run *run, cli_frame *frame)
{
    (void)run;
    WS_TRY(place_camera(frame));
    if (given_body.data)
        return use_given_body(&frame->rgb);
    if (!finder || !frame->entry.video_name)
        return WS_OK;
    if (!frame->follows)
        ws_body_finder_restart(finder);
    return ws_body_finder_update(finder, &view, &view.body);
}

static void stop(void)
{
    ws_body_finder_destroy(finder);
    ws_image_release(&given_body);
}

const cli_stage cli_mono_stage = {
    .name = "body",
    .reads = CLI_READ_RGB | CLI_READ_RIG,
    .settings = {.options = OPTIONS},
    .start = start,
    .process = prepare_view,
    .stop = stop,
};

const ws_mono_view *cli_mono_view(void)
{
    return &view;
}

static ws_status project_line(const ws_polyline3 *line, ws_polyline *pixels)
{
    const double STEP_M = 0.05, TOLERANCE_PX = 0.3;
    for (size_t i = 0; i + 1 < line->count; i++) {
        ws_vec3 span = ws_vec3_sub(line->items[i + 1], line->items[i]);
        int steps = (int)(ws_vec3_length(span) / STEP_M) + 1;
        for (int step = i > 0; step <= steps; step++) {
            ws_vec3 point = ws_vec3_add(line->items[i], ws_vec3_scale(span, (double)step / steps));
            ws_vec2 pixel;
            if (ws_mono_view_pixel(&view, point, &pixel))
                WS_TRY(WS_PUSH(pixels, pixel));
        }
    }
    ws_polyline_simplify(pixels, TOLERANCE_PX);
    return WS_OK;
}

ws_status cli_mono_add_line(cli_frame *frame, ws_label_draft draft, cJSON **added)
{
    ws_polyline pixels = {0};
    draft.poly2d = &pixels;
    ws_status status = project_line(draft.poly3d, &pixels);
    if (status == WS_OK && pixels.count >= 2)
        status = cli_frame_add_label(frame, &draft, added);
    WS_RELEASE(&pixels);
    return status;
}

ws_status cli_mono_save(const cli_run *run, cli_frame *frame, const ws_ground_picture *picture)
{
    if (!run->output)
        return WS_OK;
    if (view.body)
        WS_TRY(cli_frame_save(frame, run->output, ".body.png", view.body, ws_image_write, NULL));
    ws_image rgb = {0};
    ws_status status = ws_ground_picture_to_rgb(picture, &rgb);
    if (status == WS_OK)
        status = cli_frame_save(frame, run->output, ".png", &rgb, ws_image_write, NULL);
    ws_image_release(&rgb);
    return status;
}
