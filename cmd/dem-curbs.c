/* Curbs from a stereo elevation map. */
#include "base/embed.h"
#include "cli/boundaries/stage.h"

WS_EMBED(curb_verifier, "models/curb-verifier.json");

int main(int argc, char **argv)
{
    static const cli_boundary_command COMMAND = {
        .name = "dem-curbs",
        .summary = "Finds curbs in stereo pairs, in metres, and tracks them through a sequence.",
        .section = "curbs",
        .category = "road curb",
        .kind = &WS_CURBS,
        .verifier = curb_verifier,
        .cue_source = "deep-curbs",
    };
    return cli_run_boundary_command(&COMMAND, argc, argv);
}
