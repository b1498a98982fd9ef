/* --set, --config and --print-config, over the config structs of a program. */
#ifndef CLI_TUNABLES_H
#define CLI_TUNABLES_H

#include "cli/program.h"

bool cli_has_tunables(const cli_program *program);
/* `key` is SECTION.FIELD, or FIELD alone if only one section has it. */
ws_status cli_set_tunable(const cli_program *program, const char *key, const char *value);
/* From "KEY=VALUE". */
ws_status cli_assign_tunable(const cli_program *program, const char *assignment);
/* Sections that the program does not have are passed over, so one file serves a pipeline. */
ws_status cli_read_tunables(const cli_program *program, const char *path);
void cli_print_tunables(const cli_program *program);

#endif
