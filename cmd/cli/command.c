/* A frame command from start to end: its options, its stages' lives, and its exit status. */
#include "cli/command.h"

#include <malloc.h>
#include <signal.h>

#include "base/numeric.h"
#include "cli/inputs.h"
#include "cli/runner.h"
#include "dataset/layouts.h"
#include "formats/files.h"

enum { MAX_THREADS = 256 };

static cli_run run;
static cli_job job = {.run = &run};
static int threads, cpu;
static const char *resume_path;

static cli_option output_options[] = {{"output", "DIR", NULL, 'o', .text = &run.output}, {0}};

static const cli_option RUN_OPTIONS[] = {
    {"resume", "FILE", "carry on from the records that an interrupted run left in FILE",
     .text = &resume_path},
    {"threads", "N", "how many to use; all cores by default", 'j', .integer = &threads, .min = 1,
     .max = MAX_THREADS},
    {"cpu", "SET", "scalar, neon, avx2 or avx512; the best by default", .integer = &cpu,
     .choices = ws_cpu_names},
    {"timing", NULL, "add each stage's milliseconds to the records", .flag = &job.timing},
    {0},
};

void cli_change_reads(unsigned added, unsigned removed)
{
    job.reads = (job.reads | added) & ~removed;
}

static int stage_count(const cli_command *command)
{
    int count = 0;
    while (count < CLI_MAX_STAGES && command->stages[count])
        count++;
    return count;
}

/* The last stage is the command's own, so its options come first. */
static cli_program describe(const cli_command *command)
{
    _Static_assert(CLI_MAX_SETTINGS >= CLI_MAX_STAGES + 5, "room for the stages and our groups");
    cli_program program = {command->name, "[OPTIONS] [INPUT...]", command->summary, {{0}}};
    cli_settings *next = program.settings;
    output_options[0].help = command->output_help;
    if (command->output_help)
        next++->options = output_options;
    for (int i = stage_count(command) - 1; i >= 0; i--) {
        *next++ = command->stages[i]->settings;
        job.reads |= command->stages[i]->reads;
    }
    if (job.reads & CLI_READ_PAIR)
        next++->options = CLI_PAIR_OPTIONS;
    if (job.reads & CLI_READ_RIG)
        next++->options = CLI_RIG_OPTIONS;
    next++->options = CLI_FRAME_OPTIONS;
    next->options = RUN_OPTIONS;
    return program;
}

static ws_status make_output_folder(const char *folder)
{
    bool is_truth;
    WS_TRY(ws_is_truth_folder(folder, &is_truth));
    return is_truth
               ? ws_fail(
                     WS_ERR_ARGUMENT,
                     "%s: holds a data set's truth, and is not overwritten; choose another folder",
                     folder)
               : ws_make_folders(folder);
}

static ws_status run_stages(cli_words operands, cli_resume *resume, size_t *failures)
{
    const cli_stage *const *stages = job.command->stages;
    int count = stage_count(job.command);
    run.resumed = resume_path;
    WS_TRY(ws_pool_create(threads, &run.pool));
    for (int i = 0; i < count; i++)
        if (stages[i]->start)
            WS_TRY(stages[i]->start(&run));
    WS_TRY(cli_open_source(operands, job.reads, &job.source));
    run.records = ws_source_has_records(job.source);
    if (run.output)
        WS_TRY(make_output_folder(run.output));
    if (resume_path)
        WS_TRY(cli_resume_start(resume_path, resume));
    job.resume = resume;
    WS_TRY(cli_run_job(&job, failures));
    for (int i = 0; i < count; i++)
        if (stages[i]->finish)
            WS_TRY(stages[i]->finish(&run));
    return WS_OK;
}

int cli_run_command(const cli_command *command, int argc, char **argv)
{
    job.command = command;
    threads = WS_MIN(ws_core_count(), MAX_THREADS);
    cpu = (int)ws_cpu_best();
    cli_program program = describe(command);
    cli_words operands = cli_parse(&program, argc, argv);
    run.cpu = (ws_cpu)cpu;
    if (!ws_cpu_supported(run.cpu))
        cli_usage_error("--cpu: this processor has no %s", ws_cpu_names[cpu]);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error that names the file */
    mallopt(M_ARENA_MAX, 1);  /* so that what one thread frees of a frame serves the next */

    static cli_resume resume;
    size_t failures = 0;
    int exit_status = cli_exit_status(run_stages(operands, &resume, &failures));
    for (int i = stage_count(command) - 1; i >= 0; i--)
        if (command->stages[i]->stop)
            command->stages[i]->stop();
    ws_strings_release(&resume.names);
    ws_source_close(job.source);
    ws_pool_destroy(run.pool);
    return exit_status == CLI_EXIT_OK && failures ? CLI_EXIT_FAILED : exit_status;
}
