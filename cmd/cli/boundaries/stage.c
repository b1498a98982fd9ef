#include "cli/boundaries/stage.h"

#include "detect/boundaries/verifier.h"
#include "formats/labels.h"
#include "formats/perceptron_file.h"

static const cli_boundary_command *command;
static ws_boundary_config config;
static const char *verifier_path, *debug_folder, *stations_folder;
static ws_perceptron verifier;
static ws_boundary_detector *detector;
static ws_label_frame earlier_labels;
static WS_ARRAY(ws_polyline) cues; /* borrowed from those labels */

static const cli_option OPTIONS[] = {
    {"model", "cubic|polyline",
     "the shape to fit: a cubic where one fits (the default), or a free line with its profiles",
     .key = "model"},
    {"min-score", "S", "report only lines that score this much, from 0 to 1", .key = "min_score"},
    {"verifier", "FILE", "judge candidates with this model instead of the built-in one",
     .text = &verifier_path},
    {"debug", "DIR", "write a picture of each stage, seen from above", .text = &debug_folder},
    {"stations", "DIR", "write the verifier's inputs as tables, for training one",
     .text = &stations_folder},
    {0},
};

static ws_status start(const cli_run *run)
{
    (void)run;
    ws_strings names = {0};
    ws_status status = ws_verifier_input_names(command->kind, &names);
    if (status == WS_OK)
        status = ws_perceptron_read(verifier_path, command->verifier, &names, &verifier);
    ws_strings_release(&names);
    WS_TRY(status);
    return ws_boundary_detector_create(command->kind, &config, &verifier, &detector);
}

static ws_status gather_cues(const cli_frame *frame)
{
    cues.count = 0;
    if (!command->cue_source)
        return WS_OK;
    WS_TRY(ws_label_frame_from_json(frame->record, &earlier_labels));
    for (size_t i = 0; i < earlier_labels.labels.count; i++) {
        const ws_label *label = &earlier_labels.labels.items[i];
        if (!ws_same_text(label->source, command->cue_source) ||
            !ws_label_is(label, command->category))
            continue;
        for (size_t s = 0; s < label->shapes.count; s++)
            WS_TRY(WS_PUSH(&cues, label->shapes.items[s].points));
    }
    return WS_OK;
}

static ws_status detect(const cli_run *run, cli_frame *frame)
{
    (void)run;
    WS_TRY(gather_cues(frame));
    const ws_boundary_input input = {
        .view = &frame->view,
        .follows = frame->follows,
        .before_from_now = frame->has_motion ? &frame->before_from_now : NULL,
        .cues = {cues.items, cues.count, &frame->rig.camera,
                 ws_pose_inverse(ws_vehicle_from_camera(frame->mount))},
    };
    const ws_boundary *boundaries;
    size_t count;
    WS_TRY(ws_boundaries_detect(detector, &input, &boundaries, &count));
    for (size_t i = 0; i < count; i++)
        WS_TRY(cli_add_boundary(frame, command->category, &boundaries[i]));
    if (stations_folder)
        WS_TRY(cli_save_stations(frame, stations_folder, command->kind, detector));
    return debug_folder ? cli_save_stage_pictures(frame, debug_folder, detector) : WS_OK;
}

static void stop(void)
{
    ws_boundary_detector_destroy(detector);
    ws_label_frame_release(&earlier_labels);
    WS_RELEASE(&cues);
}

int cli_run_boundary_command(const cli_boundary_command *described, int argc, char **argv)
{
    static cli_stage stage = {.start = start, .process = detect, .stop = stop};
    static cli_command whole = {
        .stages = {&cli_disparity_stage, &cli_mount_stage, &cli_motion_stage, &stage}};
    command = described;
    stage.name = command->section;
    stage.settings =
        (cli_settings){OPTIONS, command->section, command->kind->config_fields, &config, NULL};
    whole.name = command->name;
    whole.summary = command->summary;
    return cli_run_command(&whole, argc, argv);
}
