/* What every command shares: options, config, help, messages and exit statuses.
 * Commands that work on frames build on this through cli/command.h. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include <stdbool.h>
#include <stdio.h>

#include "base/config.h"
#include "base/memory.h"

enum { CLI_EXIT_OK, CLI_EXIT_FAILED, CLI_EXIT_USAGE, CLI_EXIT_UNMET };

/* Borrows its strings from the command line. */
typedef WS_ARRAY(const char *) cli_words;

/* One row serves the parser, --help and the manual. Exactly one of the targets is set. */
typedef struct {
    const char *name;     /* without dashes; NULL ends a table */
    const char *argument; /* as help shows it; NULL for a flag */
    const char *help;
    char letter;

    bool *flag;
    const char **text;
    cli_words *texts; /* for an option that may be repeated */
    int *integer;     /* from min to max, or the index of one of `choices` */
    double *number;   /* from min to max */
    const char *key;  /* the option is short for --set KEY=ARGUMENT, or KEY=true if a flag */
    ws_status (*parse)(const char *argument);

    double min, max;
    const char *const *choices; /* ends in NULL */
} cli_option;

/* A group of options, a config struct, or both. Config keys are SECTION.FIELD. */
typedef struct {
    const cli_option *options;
    const char *section;
    const ws_config_field *fields;
    void *config;
    /* Runs after the defaults are set and the options read, before --config and --set. */
    ws_status (*apply_preset)(void);
} cli_settings;

enum { CLI_MAX_SETTINGS = 12 };

typedef struct {
    const char *name;
    const char *usage;   /* what follows the name */
    const char *summary; /* may run to several lines */
    cli_settings settings[CLI_MAX_SETTINGS];
} cli_program;

/* Reads the command line into the program's settings and returns the operands, which live until
 * exit. Exits on wrong usage, and after --help, --version and --print-config. */
cli_words cli_parse(const cli_program *program, int argc, char **argv);

/* "NAME: text" on standard error. */
void cli_message(const char *format, ...) WS_PRINTF(1, 2);
/* Says what is wrong and where help is, and exits with 2. */
_Noreturn void cli_usage_error(const char *format, ...) WS_PRINTF(1, 2);
/* A line on a terminal that the next progress or message replaces; NULL clears it. */
void cli_progress(const char *text);
/* For main to return: reports a failure, checks standard output, and gives the exit status. */
int cli_exit_status(ws_status status);

/* Names the program in messages and routes the library's notices to them. cli_parse calls it. */
void cli_messages_start(const char *program_name);

#endif
