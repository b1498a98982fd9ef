#include "cli/boundaries/stage.h"

#include "detect/boundaries/verifier.h"
#include "formats/perceptron_file.h"

static const cli_boundary_command *command;
static ws_boundary_config config;
static const char *verifier_path, *debug_folder, *stations_folder;
static ws_perceptron verifier;
static ws_boundary_detector *detector;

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

static ws_status detect(const cli_run *run, cli_frame *frame)
{
    (void)run;
    ws_boundary_input input = {.view = &frame->view,
                               .follows = frame->follows,
                               .before_from_now =
                                   frame->has_motion ? &frame->before_from_now : NULL};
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
