/* --help and the manual's generated parts, from the same tables. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/program.h"

typedef WS_ARRAY(const cli_option *) cli_option_list;

void cli_print_help(const cli_program *program, const cli_option_list *options);
/* Copies a page from standard input, filling in the lines @OPTIONS@ and @SETTINGS@. */
ws_status cli_print_manual(const cli_program *program, const cli_option_list *options);

#endif
