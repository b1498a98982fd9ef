#include "network.h"

#include "cli/model.h"
#include "cli/stage_disparity.h"

static ws_model model;

static const cli_option OPTIONS[] = {
    CLI_MODEL_OPTIONS("match with this ONNX network, which takes both images"),
    {0},
};

static ws_status match(const cli_run *run, const cli_frame *frame, ws_image *disparity)
{
    (void)run;
    WS_TRY(ws_model_run(&model, (const ws_image *[]){&frame->gray, &frame->right}, 2));
    return ws_model_map(&model, disparity);
}

static ws_status start(const cli_run *run)
{
    if (!cli_model_path && !cli_description_path)
        return WS_OK;
    cli_replace_matcher(match);
    return cli_model_load(run, NULL, WS_OUTPUT_DISPARITY, &model);
}

static void stop(void)
{
    ws_model_release(&model);
}

const cli_stage NETWORK_STAGE = {.settings = {OPTIONS}, .start = start, .stop = stop};
