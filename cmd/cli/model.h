/* --model and --description, for a command that runs a network. */
#ifndef CLI_MODEL_H
#define CLI_MODEL_H

#include "base/embed.h"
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

/* Builds STEM.onnx and STEM.json into the program, as the function `name`, which gives their
 * ws_model_source. */
#define CLI_SHIPPED_MODEL(name, stem)                                                              \
    WS_EMBED(name##_onnx, stem ".onnx");                                                           \
    WS_EMBED(name##_json, stem ".json");                                                           \
    static ws_model_source name(void)                                                              \
    {                                                                                              \
        return (ws_model_source){"the built-in network", name##_onnx,                              \
                                 (size_t)(name##_onnx_end - name##_onnx), name##_json, NULL};      \
    }

/* Loads --model, or else `shipped`, which may be NULL. It must have this kind of output, where
 * WS_OUTPUT_REGIONS stands for all that give boxes. Release the model even after a failure. */
ws_status cli_model_load(const cli_run *run, const ws_model_source *shipped, ws_output_kind kind,
                         ws_model *model);

#endif
