#include "cli/command.h"
#include "formats/image_file.h"

static ws_status save(const cli_run *run, cli_frame *frame)
{
    if (!run->output)
        return WS_OK;
    const char *suffix = ws_disparity_fits_png(&frame->disparity) ? ".png" : ".pfm";
    return cli_frame_save(frame, run->output, suffix, &frame->disparity, ws_disparity_write,
                          "disparity");
}

static const cli_stage SAVE_STAGE = {.reads = CLI_READ_FRESH_PAIR, .process = save};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "disparity",
        .summary = "Matches stereo pairs.",
        .output_help = "write the disparity maps here",
        .stages = {&cli_disparity_stage, &SAVE_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
