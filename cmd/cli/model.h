/* --model and --description, for a command that runs a network. */
#ifndef CLI_MODEL_H
#define CLI_MODEL_H

#include "cli/command.h"
#include "formats/model_file.h"

/* NULL unless given. */
extern const char *cli_model_path, *cli_description_path;

/* Rows for a stage's table of options. */
// clang-format off
#define CLI_MODEL_OPTIONS(help) \
    {"model", "FILE", help, .text = &cli_model_path}, \
    {"description", "FILE", "how to feed the network and read it; by default the JSON beside it", \
     .text = &cli_description_path}
// clang-format on

/* Loads --model, or else `shipped`, which may be NULL. It must have this kind of output, where
 * WS_OUTPUT_REGIONS stands for all that give boxes. Release the model even after a failure. */
ws_status cli_model_load(const cli_run *run, const ws_model_source *shipped, ws_output_kind kind,
                         ws_model *model);

#endif
