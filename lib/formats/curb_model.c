#include "formats/curb_model.h"

#include "base/embed.h"
#include "formats/tree_file.h"

enum { DECIMALS = 4 };
/* The number changes with the meaning of the features. */
static const char KIND[] = "mono-curbs 1";
static const double MAX_WEIGHT = 1e6;

WS_EMBED(ws_built_in_curbs, "models/mono-curbs.json");

static ws_status from_json(const cJSON *json, ws_curb_classifier *classifier)
{
    const cJSON *weights = ws_json_get(json, "weights"), *weight;
    if (!cJSON_IsArray(weights) || cJSON_GetArraySize(weights) != WS_CURB_FEATURES)
        return ws_fail(WS_ERR_FORMAT, "must have %d weights", WS_CURB_FEATURES);
    int index = 0;
    cJSON_ArrayForEach(weight, weights)
    {
        if (!cJSON_IsNumber(weight) || !(fabs(weight->valuedouble) <= MAX_WEIGHT))
            return ws_fail(WS_ERR_FORMAT, "weight %d is not a usable number", index);
        classifier->weights[index++] = (float)weight->valuedouble;
    }
    return ws_tree_file_get(json, "trees", WS_CURB_FEATURES, 1, &classifier->trees);
}

ws_status ws_curb_model_read(const char *path, ws_curb_classifier *classifier)
{
    cJSON *json = NULL;
    ws_status status =
        path ? ws_tree_file_read(path, KIND, &json) : ws_json_parse(ws_built_in_curbs, &json);
    if (status == WS_OK)
        status = ws_in_context(from_json(json, classifier), path ? path : "the built-in model");
    cJSON_Delete(json);
    return status;
}

static ws_status to_json(const ws_curb_classifier *classifier, ws_curb_training_counts counts,
                         cJSON *json)
{
    double weights[WS_CURB_FEATURES];
    for (int i = 0; i < WS_CURB_FEATURES; i++)
        weights[i] = classifier->weights[i];
    WS_TRY(ws_json_put_number(json, "positives", (double)counts.positives, 0));
    WS_TRY(ws_json_put_number(json, "negatives", (double)counts.negatives, 0));
    WS_TRY(ws_json_put_numbers(json, "weights", weights, WS_CURB_FEATURES, DECIMALS));
    return ws_tree_file_put(json, "trees", &classifier->trees);
}

ws_status ws_curb_model_write(const char *path, const ws_curb_classifier *classifier,
                              ws_curb_training_counts counts)
{
    cJSON *json = NULL;
    ws_status status = ws_tree_file_create(KIND, &json);
    if (status == WS_OK)
        status = to_json(classifier, counts, json);
    if (status == WS_OK)
        status = ws_tree_file_write(path, json);
    cJSON_Delete(json);
    return status;
}
