/* Takes the frames of a source through a command's stages, and prints their records. */
#ifndef CLI_RUNNER_H
#define CLI_RUNNER_H

#include "cli/command.h"
#include "cli/resume.h"
#include "dataset/source.h"

typedef struct {
    const cli_command *command;
    const cli_run *run;
    ws_source *source;
    const cli_resume *resume;
    unsigned reads;
    bool timing;
} cli_job;

/* Counts the frames that failed. Exits if the records cannot be printed. */
ws_status cli_run_job(const cli_job *job, size_t *failures);

#endif
