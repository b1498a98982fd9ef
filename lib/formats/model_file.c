#include "formats/model_file.h"

#include <string.h>

#include "base/config.h"
#include "base/embed.h"
#include "formats/files.h"
#include "formats/json.h"
#include "image/resize.h"

enum { SCHEMA = 1, MAX_NETWORK_BYTES = 1 << 30, MAX_DESCRIPTION_BYTES = 1 << 20, MAX_SIDE = 16384 };

WS_EMBED(fastestdet_description, "models/known/FastestDet.json");
WS_EMBED(twinlitenet_description, "models/known/TwinLiteNet.json");

static const char *const FITS[] = {"stretch", "inside", "height", "none", NULL};
static const char *const RESIZES[] = {"nearest", "linear", "area", NULL};
static const char *const CHANNELS[] = {"rgb", "bgr", "gray", NULL};
static const char *const KINDS[] = {"mask",       "disparity", "rows",   "regions",
                                    "fastestdet", "yolov5",    "yolov8", NULL};
static const char *const ACTIVATIONS[] = {"none", "sigmoid", "softmax", NULL};

static const ws_config_field INPUT_FIELDS[] = {
    WS_CONFIG_FIELD(ws_model_input, width, 0, 0, MAX_SIDE, ""),
    WS_CONFIG_FIELD(ws_model_input, height, 0, 0, MAX_SIDE, ""),
    WS_CONFIG_FIELD(ws_model_input, multiple, 1, 1, 1024, ""),
    WS_CONFIG_FIELD(ws_model_input, range, 1, 1e-3, 65535, ""),
    WS_CONFIG_CHOICE(ws_model_input, fit, WS_FIT_STRETCH, FITS, ""),
    WS_CONFIG_CHOICE(ws_model_input, resize, WS_RESIZE_LINEAR, RESIZES, ""),
    WS_CONFIG_CHOICE(ws_model_input, channels, WS_CHANNELS_RGB, CHANNELS, ""),
    {0},
};

static const ws_config_field OUTPUT_FIELDS[] = {
    WS_CONFIG_CHOICE(ws_model_output, kind, WS_OUTPUT_MASK, KINDS, ""),
    WS_CONFIG_CHOICE(ws_model_output, activation, WS_ACTIVATION_NONE, ACTIVATIONS, ""),
    WS_CONFIG_FIELD(ws_model_output, channel, 0, 0, 65535, ""),
    WS_CONFIG_FIELD(ws_model_output, factor, 1, -1e6, 1e6, ""),
    WS_CONFIG_FIELD(ws_model_output, min_score, 0.5, 0, 1, ""),
    WS_CONFIG_FIELD(ws_model_output, max_overlap, 0.45, 0, 1, ""),
    {0},
};

static ws_status set_field(const ws_config_field *fields, void *config, const cJSON *member)
{
    const ws_config_field *field = ws_config_find(fields, member->string);
    if (!field)
        return ws_fail(WS_ERR_FORMAT, "is not a known key");
    if (!cJSON_IsString(member) && !cJSON_IsNumber(member))
        return ws_fail(WS_ERR_FORMAT, "is neither a word nor a number");
    char number[32];
    snprintf(number, sizeof number, "%.15g", member->valuedouble);
    const char *text = cJSON_IsString(member) ? member->valuestring : number;
    return ws_config_set(field, config, text) == WS_OK ? WS_OK : WS_ERR_FORMAT;
}

static ws_status read_by_channel(const cJSON *member, double least, double values[3])
{
    for (int i = 0; i < 3; i++) {
        const cJSON *item =
            cJSON_GetArraySize(member) == 3 ? cJSON_GetArrayItem(member, i) : member;
        if (!cJSON_IsNumber(item) || !isfinite(item->valuedouble) || item->valuedouble <= least)
            return ws_fail(WS_ERR_FORMAT, "must be one number or three, above %g", least);
        values[i] = item->valuedouble;
    }
    return WS_OK;
}

static ws_status read_input_member(const cJSON *member, ws_model *model)
{
    if (strcmp(member->string, "mean") == 0)
        return read_by_channel(member, -INFINITY, model->input.mean);
    if (strcmp(member->string, "deviation") == 0)
        return read_by_channel(member, 0, model->input.deviation);
    return set_field(INPUT_FIELDS, &model->input, member);
}

static ws_status read_classes(const cJSON *list, ws_model_output *output)
{
    if (!cJSON_IsArray(list))
        return ws_fail(WS_ERR_FORMAT, "is not a list");
    for (const cJSON *item = list->child; item; item = item->next) {
        if (!cJSON_IsString(item) && !cJSON_IsNull(item))
            return ws_fail(WS_ERR_FORMAT, "must list names, or null for a class to be left out");
        WS_TRY(ws_strings_add(&output->classes, "%s", cJSON_IsNull(item) ? "" : item->valuestring));
    }
    return WS_OK;
}

static ws_status read_output_member(const cJSON *member, ws_model *model)
{
    if (strcmp(member->string, "name") == 0)
        return cJSON_IsString(member) ? ws_network_find_output(model->network, member->valuestring,
                                                               &model->output.index)
                                      : ws_fail(WS_ERR_FORMAT, "is not a word");
    if (strcmp(member->string, "classes") == 0)
        return read_classes(member, &model->output);
    if (strcmp(member->string, "neighbours") == 0)
        return cJSON_IsArray(member) ? WS_OK : ws_fail(WS_ERR_FORMAT, "is not a list");
    return set_field(OUTPUT_FIELDS, &model->output, member);
}

static bool lists(const cJSON *list, const char *name)
{
    for (const cJSON *item = list->child; item; item = item->next)
        if (cJSON_IsString(item) && strcmp(item->valuestring, name) == 0)
            return true;
    return false;
}

static bool are_neighbours(const cJSON *groups, const char *a, const char *b)
{
    for (const cJSON *group = groups ? groups->child : NULL; group; group = group->next)
        if (lists(group, a) && lists(group, b))
            return true;
    return strcmp(a, b) == 0;
}

/* A group is known by its first class. */
static ws_status group_classes(const cJSON *neighbours, ws_model_output *output)
{
    char **names = output->classes.items;
    for (size_t i = 0; i < output->classes.count; i++) {
        int first = 0;
        while (!are_neighbours(neighbours, names[first], names[i]))
            first++;
        WS_TRY(WS_PUSH(&output->groups, first));
    }
    return WS_OK;
}

/* A size that the description leaves out is the one that the network declares. */
static ws_status settle_size(ws_model *model)
{
    ws_model_input *input = &model->input;
    if (ws_network_input_count(model->network) == 0)
        return ws_fail(WS_ERR_FORMAT, "the network has no input");
    ws_extents declared = ws_network_input_shape(model->network, 0);
    if (declared.rank == 4 && declared.sizes[2] <= MAX_SIDE && declared.sizes[3] <= MAX_SIDE) {
        input->height = input->height ? input->height : declared.sizes[2];
        input->width = input->width ? input->width : declared.sizes[3];
    }
    if (input->fit != WS_FIT_NONE &&
        (!input->height || (!input->width && input->fit != WS_FIT_HEIGHT)))
        return ws_fail(WS_ERR_FORMAT, "input: needs 'width' and 'height', which the network leaves "
                                      "free, or the fit 'none'");
    return WS_OK;
}

static ws_status describe(const cJSON *json, ws_model *model)
{
    const cJSON *input = ws_json_get(json, "input"), *output = ws_json_get(json, "output"), *member;
    WS_TRY(ws_json_check_schema(json, SCHEMA, true));
    if (!ws_json_text(output, "kind") || (input && !cJSON_IsObject(input)))
        return ws_fail(WS_ERR_FORMAT, "needs the objects 'input' and 'output', and output.kind");
    model->input = (ws_model_input){.deviation = {1, 1, 1}};
    ws_config_set_defaults(INPUT_FIELDS, &model->input);
    ws_config_set_defaults(OUTPUT_FIELDS, &model->output);
    cJSON_ArrayForEach(member, input)
        WS_TRY(ws_in_context(read_input_member(member, model), member->string));
    cJSON_ArrayForEach(member, output)
        WS_TRY(ws_in_context(read_output_member(member, model), member->string));
    if (model->output.kind >= WS_OUTPUT_REGIONS && model->output.classes.count == 0)
        return ws_fail(WS_ERR_FORMAT, "output: needs 'classes'");
    WS_TRY(group_classes(ws_json_get(output, "neighbours"), &model->output));
    return settle_size(model);
}

static ws_status describe_from(const char *text, const char *path, ws_model *model)
{
    cJSON *json = NULL;
    WS_TRY(text ? ws_json_parse(text, &json) : ws_json_read(path, MAX_DESCRIPTION_BYTES, &json));
    ws_status status = ws_in_context(describe(json, model), path);
    cJSON_Delete(json);
    return status;
}

static ws_status find_description(const char *network_path, ws_model *model)
{
    const char *name = ws_path_name(network_path), *text = NULL;
    char *beside = NULL;
    WS_TRY(ws_format(&beside, "%.*s.json", ws_path_stem_length(network_path), network_path));
    if (strcmp(name, "FastestDet.onnx") == 0)
        text = fastestdet_description;
    else if (strcmp(name, "TwinLiteNet.onnx") == 0)
        text = twinlitenet_description;

    ws_status status;
    if (ws_is_file(beside))
        status = describe_from(NULL, beside, model);
    else if (text)
        status = describe_from(text, network_path, model);
    else
        status = ws_fail(WS_ERR_IO,
                         "%s: is missing; it says how to feed the network and read its "
                         "output (see wayside-models(5))",
                         beside);
    free(beside);
    return status;
}

static ws_status load_network(const ws_model_source *source, ws_pool *pool, ws_cpu cpu,
                              ws_network **network)
{
    ws_bytes file = {0};
    ws_status status = source->bytes ? WS_OK : ws_file_read(source->name, MAX_NETWORK_BYTES, &file);
    if (status == WS_OK)
        status = ws_in_context(ws_network_create(source->bytes ? source->bytes : file.items,
                                                 source->bytes ? source->size : file.count, pool,
                                                 cpu, network),
                               source->name);
    WS_RELEASE(&file);
    return status;
}

ws_status ws_model_load(const ws_model_source *source, ws_pool *pool, ws_cpu cpu, ws_model *model)
{
    WS_TRY(ws_format(&model->name, "%s", source->name));
    WS_TRY(load_network(source, pool, cpu, &model->network));
    if (source->description_path)
        return describe_from(NULL, source->description_path, model);
    if (source->description)
        return describe_from(source->description, source->name, model);
    return find_description(source->name, model);
}
