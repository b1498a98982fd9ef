#include "formats/perceptron_file.h"

#include <math.h>
#include <string.h>

#include "formats/json.h"

enum { SCHEMA = 1, MAX_FILE_BYTES = 4 << 20 };
static const double LARGEST = 1e6;

static ws_status read_number(const cJSON *value, float *number)
{
    if (!cJSON_IsNumber(value) || !(fabs(value->valuedouble) < LARGEST))
        return ws_fail(WS_ERR_FORMAT, "a weight, mean or bias is missing or out of range");
    *number = (float)value->valuedouble;
    return WS_OK;
}

static ws_status read_units(const cJSON *list, int units, float *values)
{
    if (!cJSON_IsArray(list) || cJSON_GetArraySize(list) != units)
        return ws_fail(WS_ERR_FORMAT, "a list of weights does not have one for each of %d units",
                       units);
    for (const cJSON *value = list->child; value; value = value->next)
        WS_TRY(read_number(value, values++));
    return WS_OK;
}

static ws_status read_input(const cJSON *input, const ws_strings *names, int units,
                            ws_perceptron *model)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], input->string) == 0) {
            WS_TRY(read_number(ws_json_get(input, "mean"), &model->input_mean[i]));
            return read_units(ws_json_get(input, "weights"), units, model->input_weights[i]);
        }
    }
    return ws_fail(WS_ERR_FORMAT, "the model is for another detector: it wants '%s'",
                   input->string);
}

static ws_status read_model(const cJSON *json, const ws_strings *names, ws_perceptron *model)
{
    const cJSON *inputs = ws_json_get(json, "inputs"), *outputs = ws_json_get(json, "outputs");
    if (!ws_same_text(ws_json_text(json, "kind"), "perceptron") || !cJSON_IsObject(inputs) ||
        !cJSON_IsArray(outputs))
        return ws_fail(WS_ERR_FORMAT, "not a perceptron model");
    WS_TRY(ws_json_check_schema(json, SCHEMA, true));
    int units = cJSON_GetArraySize(ws_json_get(json, "bias"));
    if (!units || !inputs->child || !outputs->child)
        return ws_fail(WS_ERR_FORMAT, "the perceptron has no inputs, units or outputs");
    if (units > WS_PERCEPTRON_UNITS || names->count > WS_PERCEPTRON_INPUTS ||
        cJSON_GetArraySize(outputs) > WS_PERCEPTRON_OUTPUTS)
        return ws_fail(WS_ERR_LIMIT, "over the limit of %d inputs, %d units and %d outputs",
                       WS_PERCEPTRON_INPUTS, WS_PERCEPTRON_UNITS, WS_PERCEPTRON_OUTPUTS);
    *model = (ws_perceptron){.input_count = (int)names->count};
    WS_TRY(read_units(ws_json_get(json, "bias"), units, model->unit_bias));
    for (const cJSON *input = inputs->child; input; input = input->next)
        WS_TRY(read_input(input, names, units, model));
    int index = 0;
    for (const cJSON *output = outputs->child; output; output = output->next, index++) {
        WS_TRY(read_number(ws_json_get(output, "bias"), &model->output_bias[index]));
        WS_TRY(read_units(ws_json_get(output, "weights"), units, model->output_weights[index]));
    }
    return WS_OK;
}

ws_status ws_perceptron_read(const char *path, const char *built_in, const ws_strings *input_names,
                             ws_perceptron *model)
{
    cJSON *json;
    WS_TRY(path ? ws_json_read(path, MAX_FILE_BYTES, &json) : ws_json_parse(built_in, &json));
    ws_status status = read_model(json, input_names, model);
    cJSON_Delete(json);
    return ws_in_context(status, path ? path : "the built-in model");
}
