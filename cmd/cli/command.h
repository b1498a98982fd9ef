/* A command that works on frames is a list of stages. The front end finds the frames, reads them
 * ahead, takes each through the stages in order on one thread, and prints its record.
 *
 *     int main(int argc, char **argv)
 *     {
 *         static const cli_command COMMAND = {
 *             .name = "dem-curbs",
 *             .summary = "Finds curbs in stereo pairs.",
 *             .stages = {&cli_disparity_stage, &cli_mount_stage, &cli_motion_stage, &CURB_STAGE},
 *         };
 *         return cli_run_command(&COMMAND, argc, argv);
 *     }
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "base/cpu.h"
#include "base/threads.h"
#include "cli/frame.h"
#include "cli/program.h"

typedef struct {
    ws_pool *pool;
    ws_cpu cpu;
    const char *output; /* -o, or NULL */
    bool records;       /* the frames come as records; not yet known in `start` */
    bool resumed;
} cli_run;

/* A stage keeps its state in its own file's statics. Any function may be NULL. */
typedef struct {
    const char *name; /* its key under "timing" */
    unsigned reads;   /* CLI_READ_... */
    cli_settings settings;
    ws_status (*start)(const cli_run *run);
    /* A failure becomes the record's "error", and the run goes on with the next frame. WS_END
     * skips the later stages without one. */
    ws_status (*process)(const cli_run *run, cli_frame *frame);
    /* After the last frame, unless the run was cut short: where --train writes its model. */
    ws_status (*finish)(const cli_run *run);
    /* Releases what `start` made, even if that failed or never ran. */
    void (*stop)(void);
} cli_stage;

enum { CLI_MAX_STAGES = 6 };

typedef struct {
    const char *name;
    const char *summary;
    const char *output_help; /* what -o DIR receives; NULL for a command without -o */
    const cli_stage *stages[CLI_MAX_STAGES];
} cli_command;

int cli_run_command(const cli_command *command, int argc, char **argv);

/* For a stage's `start`, where its options decide what must be read: changes the CLI_READ_ flags.
 */
void cli_change_reads(unsigned added, unsigned removed);

/* Rectifies if need be, and matches unless a map is stored; sets `disparity` and `view`. */
extern const cli_stage cli_disparity_stage;
/* Measures the camera's pose over the road, unless it is known; sets `mount` and completes `view`.
 */
extern const cli_stage cli_mount_stage;
/* The same, but without a road the later stages still run, with a level view and no `has_mount`. */
extern const cli_stage cli_mount_if_any_stage;
/* For a frame that follows another: sets `before_from_now`, from poses or from the images. */
extern const cli_stage cli_motion_stage;

#endif
