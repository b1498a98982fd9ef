#include "method.h"

#include "cli/model.h"
#include "cli/stage_mono.h"
#include "detect/networks/lane_rows.h"
#include "formats/image_file.h"

CLI_SHIPPED_MODEL(shipped_model, "models/lanes-fisheye")

enum { METHOD_CLASSICAL, METHOD_NET, METHOD_HYBRID };
static const char *const METHOD_NAMES[] = {"classical", "net", "hybrid", NULL};

static int method;
static const char *strip_folder;
static ws_model model;
static ws_lane_rows rows;

static const cli_option OPTIONS[] = {
    {"method", "NAME", "how paint is found", .integer = &method, .choices = METHOD_NAMES},
    CLI_MODEL_OPTIONS("an ONNX network for net and hybrid, in place of the one built in"),
    {"strips", "DIR", "write the network's input here, for training", .text = &strip_folder},
    {0},
};

static ws_status start(const cli_run *run)
{
    ws_model_source shipped = shipped_model();
    if (method != METHOD_CLASSICAL)
        return cli_model_load(run, &shipped, WS_OUTPUT_ROWS, &model);
    if (cli_model_path || cli_description_path)
        return ws_fail(WS_ERR_ARGUMENT, "a network needs --method net or --method hybrid");
    return WS_OK;
}

static ws_status take_strip(const cli_run *run, cli_frame *frame)
{
    (void)run;
    if (method != METHOD_CLASSICAL || strip_folder)
        WS_TRY(ws_lane_rows_look(&rows, cli_mono_view()));
    if (strip_folder)
        WS_TRY(cli_frame_save(frame, strip_folder, ".png", &rows.strip, ws_image_write, NULL));
    return WS_OK;
}

ws_status method_find_lanes(ws_lane_detector *detector, const ws_lane_config *config,
                            ws_lanes *lanes, const ws_ground_picture **picture)
{
    *picture = method == METHOD_NET ? &rows.picture : ws_lane_detector_picture(detector);
    if (method == METHOD_CLASSICAL)
        return ws_lanes_detect(detector, cli_mono_view(), lanes);
    WS_TRY(ws_lane_rows_classify(&rows, cli_mono_view(), config->body_margin_m, &model));
    if (method == METHOD_HYBRID)
        return ws_lanes_detect_along(detector, cli_mono_view(), &rows.pixels, lanes);
    ws_lane line;
    lanes->count = 0;
    return ws_lane_rows_line(&rows, cli_mono_view(), config->min_length_m, &line)
               ? WS_PUSH(lanes, line)
               : WS_OK;
}

static void stop(void)
{
    ws_model_release(&model);
    ws_lane_rows_release(&rows);
}

const cli_stage METHOD_STAGE = {
    .name = "strip",
    .settings = {OPTIONS},
    .start = start,
    .process = take_strip,
    .stop = stop,
};
