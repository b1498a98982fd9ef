#include "formats/tree_file.h"

#include <float.h>
#include <math.h>

#include "formats/files.h"

enum { SCHEMA = 1, MAX_FILE_BYTES = 64 << 20, VALUE_DECIMALS = 4, THRESHOLD_DECIMALS = 6 };

ws_status ws_tree_file_create(const char *kind, cJSON **file)
{
    *file = cJSON_CreateObject();
    if (!*file)
        return ws_fail_memory();
    WS_TRY(ws_json_put_number(*file, "schema", SCHEMA, 0));
    return ws_json_put_text(*file, "model", kind);
}

static ws_status put_node(cJSON *tree, const ws_forest *forest, int index)
{
    const ws_tree_node *node = &forest->nodes.items[index];
    WS_TRY(ws_json_put_number(tree, NULL, node->feature, 0));
    if (node->feature == WS_TREE_LEAF) {
        for (int k = 0; k < forest->outputs; k++)
            WS_TRY(ws_json_put_number(tree, NULL, forest->values.items[node->next + k],
                                      VALUE_DECIMALS));
        return WS_OK;
    }
    WS_TRY(ws_json_put_number(tree, NULL, node->threshold, THRESHOLD_DECIMALS));
    WS_TRY(put_node(tree, forest, node->next));
    return put_node(tree, forest, node->next + 1);
}

ws_status ws_tree_file_put(cJSON *file, const char *name, const ws_forest *forest)
{
    cJSON *json, *trees;
    WS_TRY(ws_json_object_at(file, name, &json));
    WS_TRY(ws_json_put_number(json, "features", forest->features, 0));
    WS_TRY(ws_json_put_number(json, "outputs", forest->outputs, 0));
    WS_TRY(ws_json_array_at(json, "trees", &trees));
    for (size_t i = 0; i < forest->roots.count; i++) {
        cJSON *tree = cJSON_CreateArray();
        WS_TRY(ws_json_put(trees, NULL, tree));
        WS_TRY(put_node(tree, forest, forest->roots.items[i]));
    }
    return WS_OK;
}

ws_status ws_tree_file_write(const char *path, const cJSON *file)
{
    ws_new_file out;
    WS_TRY(ws_new_file_open(path, &out));
    return ws_new_file_finish(&out, ws_json_print_line(file, out.stream, path));
}

ws_status ws_tree_file_read(const char *path, const char *kind, cJSON **file)
{
    WS_TRY(ws_json_read(path, MAX_FILE_BYTES, file));
    if (!ws_same_text(ws_json_text(*file, "model"), kind))
        return ws_fail(WS_ERR_FORMAT, "%s: not a model for %s", path, kind);
    return ws_in_context(ws_json_check_schema(*file, SCHEMA, true), path);
}

static ws_status take_number(const cJSON **cursor, float *number)
{
    if (!*cursor || !cJSON_IsNumber(*cursor) || !(fabs((*cursor)->valuedouble) <= FLT_MAX))
        return ws_fail(WS_ERR_FORMAT, "a tree lacks a number");
    *number = (float)(*cursor)->valuedouble;
    *cursor = (*cursor)->next;
    return WS_OK;
}

static ws_status get_node(const cJSON **cursor, ws_forest *forest, int node, int depth)
{
    float feature, numbers[WS_MAX_TREE_OUTPUTS];
    WS_TRY(take_number(cursor, &feature));
    if (feature == WS_TREE_LEAF) {
        for (int k = 0; k < forest->outputs; k++)
            WS_TRY(take_number(cursor, &numbers[k]));
        return ws_forest_set_leaf(forest, node, numbers);
    }
    if (feature < 0 || feature >= (float)forest->features || feature != floorf(feature))
        return ws_fail(WS_ERR_FORMAT, "there is no feature %g", feature);
    if (depth == WS_MAX_TREE_DEPTH)
        return ws_fail(WS_ERR_LIMIT, "a tree is deeper than %d", WS_MAX_TREE_DEPTH);
    int below;
    WS_TRY(take_number(cursor, &numbers[0]));
    WS_TRY(ws_forest_split(forest, node, (int)feature, numbers[0], &below));
    WS_TRY(get_node(cursor, forest, below, depth + 1));
    return get_node(cursor, forest, below + 1, depth + 1);
}

static ws_status get_trees(const cJSON *json, ws_forest *forest)
{
    const cJSON *trees = ws_json_get(json, "trees");
    if (!cJSON_IsArray(trees) || !trees->child)
        return ws_fail(WS_ERR_FORMAT, "no trees");
    if (ws_json_number(json, "features", 0) != forest->features ||
        ws_json_number(json, "outputs", 0) != forest->outputs)
        return ws_fail(WS_ERR_FORMAT, "not of %d features and %d outputs; train it again",
                       forest->features, forest->outputs);
    for (const cJSON *tree = trees->child; tree; tree = tree->next) {
        const cJSON *cursor = tree->child;
        int root;
        WS_TRY(ws_forest_add_root(forest, &root));
        WS_TRY(get_node(&cursor, forest, root, 0));
        if (cursor)
            return ws_fail(WS_ERR_FORMAT, "a tree goes on after its last leaf");
    }
    return WS_OK;
}

ws_status ws_tree_file_get(const cJSON *file, const char *name, int features, int outputs,
                           ws_forest *forest)
{
    ws_forest_release(forest);
    *forest = (ws_forest){.features = features, .outputs = outputs};
    return ws_in_context(get_trees(ws_json_get(file, name), forest), name);
}
