/* deep-curbs: finds curbs in single images, by segmentation. */
#include "base/numeric.h"
#include "cli/model.h"
#include "detect/networks/mask_lines.h"
#include "formats/image_file.h"
#include "image/resize.h"

CLI_SHIPPED_MODEL(shipped_model, "models/deep-curbs")

#define MASK_PROBABILITY 0.5f

static ws_mask_line_config config;
static bool wants_probabilities;
static const char *category = "road curb";
static ws_model model;
static ws_mask_tracer tracer;
static ws_image probabilities, enlarged, mask;

static const cli_option OPTIONS[] = {
    CLI_MODEL_OPTIONS("an ONNX network that gives a mask, in place of the one built in"),
    {"category", "NAME", "of the lines, if the network finds something else", .text = &category},
    {"probabilities", NULL, "with -o, write probabilities from 0 to 255 in place of masks",
     .flag = &wants_probabilities},
    {0},
};

static ws_status start(const cli_run *run)
{
    if (wants_probabilities && !run->output)
        return ws_fail(WS_ERR_ARGUMENT, "--probabilities needs -o DIR");
    ws_model_source shipped = shipped_model();
    return cli_model_load(run, &shipped, WS_OUTPUT_MASK, &model);
}

static ws_status add_line(cli_frame *frame, ws_mask_line *line, long id)
{
    for (size_t i = 0; i < line->points.count; i++) {
        ws_vec2 *point = &line->points.items[i];
        point->x = ws_resized_position(point->x, probabilities.width, frame->rgb.width);
        point->y = ws_resized_position(point->y, probabilities.height, frame->rgb.height);
    }
    ws_label_draft draft = {.category = category,
                            .id = id,
                            .score = WS_CLAMP(line->score, 0, 1),
                            .poly2d = &line->points};
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status save_mask(cli_frame *frame, const char *folder)
{
    int width = frame->rgb.width, height = frame->rgb.height;
    WS_TRY(ws_image_resize(&probabilities, width, height, WS_RESIZE_AREA, &enlarged));
    WS_TRY(ws_image_reshape(&mask, width, height, 1, WS_U8));
    for (size_t i = 0; i < ws_image_pixels(&mask); i++) {
        float value = ((const float *)enlarged.data)[i];
        value = wants_probabilities ? WS_CLAMP(value, 0, 1) : value > MASK_PROBABILITY;
        ((uint8_t *)mask.data)[i] = (uint8_t)(value * UINT8_MAX + 0.5f);
    }
    return cli_frame_save(frame, folder, ".png", &mask, ws_image_write, "mask");
}

static ws_status find_curbs(const cli_run *run, cli_frame *frame)
{
    WS_TRY(ws_model_run(&model, (const ws_image *[]){&frame->rgb}, 1));
    WS_TRY(ws_model_map(&model, &probabilities));
    WS_TRY(ws_mask_trace(&tracer, &probabilities, &config));
    for (size_t i = 0; i < tracer.lines.count; i++)
        WS_TRY(add_line(frame, &tracer.lines.items[i], (long)i + 1));
    return run->output ? save_mask(frame, run->output) : WS_OK;
}

static void stop(void)
{
    ws_model_release(&model);
    ws_mask_tracer_release(&tracer);
    ws_image_release(&probabilities);
    ws_image_release(&enlarged);
    ws_image_release(&mask);
}

static const cli_stage CURB_STAGE = {
    .name = "curbs",
    .reads = CLI_READ_RGB,
    .settings = {OPTIONS, "lines", ws_mask_line_config_fields, &config},
    .start = start,
    .process = find_curbs,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "deep-curbs",
        .summary = "Finds curbs in single images with a segmentation network.",
        .output_help = "write each frame's mask here",
        .stages = {&CURB_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
