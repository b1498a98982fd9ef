/* The stage that every stereo command starts with. */
#include <stdio.h>

#include "cli/command.h"
#include "stereo/matcher.h"

static int preset;
static ws_matcher_config config;
static bool has_range;
static ws_disparity_range range;
static ws_matcher *matcher;

static ws_status parse_range(const char *text)
{
    char rest;
    if (sscanf(text, "%6d:%6d%c", &range.min, &range.max, &rest) != 2 || range.min >= range.max)
        return ws_fail(WS_ERR_ARGUMENT, "'%s' is not MIN:MAX in whole pixels, such as 0:127", text);
    has_range = true;
    return WS_OK;
}

static const cli_option OPTIONS[] = {
    {"preset", "NAME", "the matcher's trade of speed for accuracy", .integer = &preset,
     .choices = ws_matcher_preset_names},
    {"disparity-range", "MIN:MAX", "disparities to search; found from the images if not given",
     .parse = parse_range},
    {0},
};

static ws_status apply_preset(void)
{
    config = ws_matcher_config_of(preset);
    return WS_OK;
}

static ws_status start(const cli_run *run)
{
    return ws_matcher_create(&config, run->cpu, run->pool, &matcher);
}

static ws_status process(const cli_run *run, cli_frame *frame)
{
    (void)run;
    if (!frame->has_disparity) {
        if (!frame->has_right)
            return ws_fail(WS_ERR_FORMAT, "no right image found; give --right");
        WS_TRY(ws_matcher_match(matcher, &frame->gray, &frame->right, has_range ? &range : NULL,
                                &frame->disparity));
        frame->has_disparity = true;
    }
    if (frame->has_rig && frame->rig.baseline_m > 0)
        frame->view.camera = ws_rig_stereo_camera(&frame->rig);
    frame->view.disparity = &frame->disparity;
    frame->view.left = &frame->gray;
    frame->view.right = frame->has_right ? &frame->right : NULL;
    return WS_OK;
}

static void stop(void)
{
    ws_matcher_destroy(matcher);
}

const cli_stage cli_disparity_stage = {
    .name = "disparity",
    .reads = CLI_READ_GRAY | CLI_READ_PAIR | CLI_READ_RIG,
    .settings = {OPTIONS, "disparity", ws_matcher_config_fields, &config, apply_preset},
    .start = start,
    .process = process,
    .stop = stop,
};
