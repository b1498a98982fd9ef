#include "cli/stage_mono.h"
#include "lanes-fisheye/method.h"

static ws_lane_config config;
static ws_lane_detector *detector;
static ws_lanes lanes;
static ws_polyline3 points;

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_lane_detector_create(&config, &detector);
}

static ws_status add_lane(cli_frame *frame, const ws_lane *lane)
{
    const double STEP_M = 0.5;
    int steps = (int)((lane->to_x_m - lane->from_x_m) / STEP_M) + 1;
    points.count = 0;
    for (int i = 0; i <= steps; i++) {
        double x = lane->from_x_m + (lane->to_x_m - lane->from_x_m) * i / steps;
        WS_TRY(WS_PUSH(&points, (ws_vec3){x, ws_polynomial_at(&lane->curve, x), 0}));
    }
    /* A network alone says where a line is, and nothing of its paint. */
    bool examined = !isnan(lane->width_m);
    const char *style = lane->dashed ? "dashed" : "solid",
               *color = lane->yellow ? "yellow" : "white";
    ws_label_draft draft = {
        .category = "lane",
        .id = lane->id,
        .score = lane->score,
        .attributes = {WS_FLAG("principal", lane->principal),
                       WS_NUMBER("offset", lane->offset_m, 3),
                       WS_NUMBER("heading", lane->heading_deg, 2),
                       WS_TEXT("style", examined ? style : NULL),
                       WS_TEXT("color", examined ? color : NULL),
                       WS_NUMBER("width", lane->width_m, 2), WS_NUMBER("age", lane->age, 0),
                       WS_FLAG("predicted", lane->predicted)},
        .poly3d = &points,
    };
    return cli_mono_add_line(frame, draft, NULL);
}

static ws_status find_lanes(const cli_run *run, cli_frame *frame)
{
    if (!frame->follows)
        ws_lane_detector_restart(detector);
    const ws_ground_picture *picture;
    WS_TRY(method_find_lanes(detector, &config, &lanes, &picture));
    for (size_t i = 0; i < lanes.count; i++)
        WS_TRY(add_lane(frame, &lanes.items[i]));
    return cli_mono_save(run, frame, picture);
}

static void stop(void)
{
    ws_lane_detector_destroy(detector);
    WS_RELEASE(&lanes);
    WS_RELEASE(&points);
}

static const cli_stage LANE_STAGE = {
    .name = "lanes",
    .settings = {.section = "lanes", .fields = ws_lane_config_fields, .config = &config},
    .start = start,
    .process = find_lanes,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "lanes-fisheye",
        .summary = "Finds painted lane lines in the view of a side, front or rear fisheye camera.",
        .output_help = "the road from above as the detector sees it, and the mask of the body",
        .stages = {&cli_mono_stage, &METHOD_STAGE, &LANE_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
