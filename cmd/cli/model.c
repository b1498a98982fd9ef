#include "cli/model.h"

#include "base/numeric.h"

const char *cli_model_path, *cli_description_path;

ws_status cli_model_load(const cli_run *run, const ws_model_source *shipped, ws_output_kind kind,
                         ws_model *model)
{
    static const char *const PRODUCTS[] = {"a mask", "disparities", "a lane's rows", "boxes"};
    if (!cli_model_path && !shipped)
        return ws_fail(WS_ERR_ARGUMENT, "no network is built in for this; give --model");
    ws_model_source source = cli_model_path ? (ws_model_source){.name = cli_model_path} : *shipped;
    source.description_path = cli_description_path;
    WS_TRY(ws_model_load(&source, run->pool, run->cpu, model));
    int found = WS_MIN(model->output.kind, WS_OUTPUT_REGIONS);
    if (found != (int)kind)
        return ws_fail(WS_ERR_ARGUMENT, "%s: gives %s, not %s", source.name, PRODUCTS[found],
                       PRODUCTS[kind]);
    return WS_OK;
}
