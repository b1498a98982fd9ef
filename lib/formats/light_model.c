#include "formats/light_model.h"

#include <float.h>
#include <string.h>

#include "base/embed.h"
#include "formats/tree_file.h"

WS_EMBED(ws_built_in_lights, "models/tlights.json");

static const char KIND[] = "tlights";

/* Reading and writing go through the same list of the model's arrays. */
typedef ws_status transfer(cJSON *parent, const char *key, float *values, int count);

/* So many weights would be slow to read as JSON numbers. They are packed into one string, each as
 * the first four hexadecimal digits of its IEEE single-precision form. */
enum { PACKED_DIGITS = 4 };
static const char HEX_DIGITS[] = "0123456789abcdef";

static ws_status get_array(cJSON *parent, const char *key, float *values, int count)
{
    const cJSON *array = ws_json_get(parent, key);
    if (!cJSON_IsArray(array) || cJSON_GetArraySize(array) != count)
        return ws_fail(WS_ERR_FORMAT, "\"%s\" is not a list of %d numbers", key, count);
    for (const cJSON *item = array->child; item; item = item->next) {
        if (!(fabs(cJSON_GetNumberValue(item)) <= FLT_MAX))
            return ws_fail(WS_ERR_FORMAT, "\"%s\" holds more than numbers", key);
        *values++ = (float)item->valuedouble;
    }
    return WS_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
static ws_status put_array(cJSON *parent, const char *key, float *values, int count)
{
    const double DIGITS = 4, MAX_DECIMALS = 8;
    cJSON *array;
    WS_TRY(ws_json_array_at(parent, key, &array));
    for (int i = 0; i < count; i++)
        WS_TRY(
            ws_json_put_number(array, NULL, values[i],
                               (int)fmin(DIGITS - log10(fmin(fabsf(values[i]), 1)), MAX_DECIMALS)));
    return WS_OK;
}

static ws_status get_packed(cJSON *parent, const char *key, float *values, int count)
{
    const char *text = ws_json_text(parent, key);
    size_t length = (size_t)count * PACKED_DIGITS;
    if (!text || strspn(text, HEX_DIGITS) != length || text[length])
        return ws_fail(WS_ERR_FORMAT, "\"%s\" is not %zu hexadecimal digits", key, length);
    for (int i = 0; i < count; i++) {
        uint32_t bits = 0;
        for (int k = 0; k < PACKED_DIGITS; k++, text++)
            bits |= (uint32_t)(*text <= '9' ? *text - '0' : *text - 'a' + 10) << (28 - 4 * k);
        memcpy(&values[i], &bits, sizeof bits);
        if (!isfinite(values[i]))
            return ws_fail(WS_ERR_FORMAT, "\"%s\" holds more than numbers", key);
    }
    return WS_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
static ws_status put_packed(cJSON *parent, const char *key, float *values, int count)
{
    const uint32_t HALF_OF_LAST_DIGIT = 0x8000;
    char *text;
    WS_TRY(WS_NEW(text, (size_t)count * PACKED_DIGITS + 1));
    for (int i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        for (int k = 0; k < PACKED_DIGITS; k++)
            text[i * PACKED_DIGITS + k] =
                HEX_DIGITS[(bits + HALF_OF_LAST_DIGIT) >> (28 - 4 * k) & 0xf];
    }
    ws_status status = ws_json_put_text(parent, key, text);
    free(text);
    return status;
}

static ws_status transfer_arrays(cJSON *file, ws_light_model *model, transfer *move,
                                 transfer *move_packed)
{
    cJSON *json;
    for (int color = 0; color < WS_LIGHT_COLORS; color++) {
        WS_TRY(ws_json_object_at(file, ws_light_color_names[color], &json));
        WS_TRY(move(json, "mean", model->colors[color].mean, 3));
        WS_TRY(move(json, "sigma", model->colors[color].sigma, 3));
    }
    ws_perceptron *net = &model->second_opinion;
    net->input_count = ws_light_forest_shapes[WS_LIGHT_VERIFIER].features;
    WS_TRY(ws_json_object_at(file, "perceptron", &json));
    WS_TRY(move(json, "inputMeans", net->input_mean, net->input_count));
    WS_TRY(move(json, "inputWeights", (float *)net->input_weights,
                net->input_count * WS_PERCEPTRON_UNITS));
    WS_TRY(move(json, "unitBias", net->unit_bias, WS_PERCEPTRON_UNITS));
    WS_TRY(move(json, "outputWeights", net->output_weights[0], WS_PERCEPTRON_UNITS));
    WS_TRY(move(json, "outputBias", net->output_bias, 1));

    ws_patch_net *patches = &model->third_opinion;
    WS_TRY(ws_json_object_at(file, "network", &json));
    WS_TRY(move(json, "noteMeans", patches->note_mean, WS_PATCH_NOTES));
    WS_TRY(move(json, "noteScales", patches->note_scale, WS_PATCH_NOTES));
    return move_packed(json, "weights", (float *)patches->weights, WS_PATCH_ROWS * WS_PATCH_UNITS);
}

static ws_status get_model(cJSON *file, ws_light_model *model)
{
    for (int k = 0; k < WS_LIGHT_FORESTS; k++) {
        const ws_light_forest_shape *shape = &ws_light_forest_shapes[k];
        WS_TRY(ws_tree_file_get(file, shape->name, shape->features, shape->outputs,
                                &model->forests[k]));
    }
    return transfer_arrays(file, model, get_array, get_packed);
}

ws_status ws_light_model_read(const char *path, ws_light_model *model)
{
    cJSON *file = NULL;
    ws_status status =
        path ? ws_tree_file_read(path, KIND, &file) : ws_json_parse(ws_built_in_lights, &file);
    if (status == WS_OK)
        status = ws_in_context(get_model(file, model), path ? path : "the built-in model");
    cJSON_Delete(file);
    return status;
}

ws_status ws_light_model_write(const char *path, const ws_light_model *model)
{
    cJSON *file = NULL;
    ws_light_model view = *model;
    ws_status status = ws_tree_file_create(KIND, &file);
    if (status == WS_OK)
        status = transfer_arrays(file, &view, put_array, put_packed);
    for (int k = 0; k < WS_LIGHT_FORESTS && status == WS_OK; k++)
        status = ws_tree_file_put(file, ws_light_forest_shapes[k].name, &model->forests[k]);
    if (status == WS_OK)
        status = ws_tree_file_write(path, file);
    cJSON_Delete(file);
    return status;
}
