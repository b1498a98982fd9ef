/* Guard rails, walls, fences and hedges from a stereo elevation map. */
#include "base/embed.h"
#include "cli/boundaries/stage.h"

WS_EMBED(barrier_verifier, "models/barrier-verifier.json");

int main(int argc, char **argv)
{
    static const cli_boundary_command COMMAND = {
        .name = "barriers",
        .summary = "Finds guard rails, walls, fences and hedges in stereo pairs, and tracks them.",
        .section = "barriers",
        .category = "barrier",
        .kind = &WS_BARRIERS,
        .verifier = barrier_verifier,
    };
    return cli_run_boundary_command(&COMMAND, argc, argv);
}
