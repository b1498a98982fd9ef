#include "nn/trees.h"

#include <string.h>

static const float *leaf_of(const ws_forest *forest, int root, const float *features)
{
    const ws_tree_node *nodes = forest->nodes.items, *node = &nodes[root];
    while (node->feature != WS_TREE_LEAF)
        node = &nodes[node->next + (features[node->feature] > node->threshold)];
    return &forest->values.items[node->next];
}

void ws_forest_predict(const ws_forest *forest, const float *features, float *outputs)
{
    memset(outputs, 0, forest->outputs * sizeof *outputs);
    for (size_t tree = 0; tree < forest->roots.count; tree++) {
        const float *leaf = leaf_of(forest, forest->roots.items[tree], features);
        outputs[0] += leaf[0];
        for (int k = 1; k < forest->outputs; k++)
            outputs[k] += leaf[k];
    }
}

int ws_forest_classify(const ws_forest *forest, const float *features)
{
    float outputs[WS_MAX_TREE_OUTPUTS];
    ws_forest_predict(forest, features, outputs);
    int best = 0;
    for (int k = 1; k < forest->outputs; k++)
        if (outputs[k] > outputs[best])
            best = k;
    return best;
}

void ws_forest_release(ws_forest *forest)
{
    WS_RELEASE(&forest->roots);
    WS_RELEASE(&forest->nodes);
    WS_RELEASE(&forest->values);
}

ws_status ws_forest_add_root(ws_forest *forest, int *root)
{
    *root = (int)forest->nodes.count;
    WS_TRY(WS_PUSH(&forest->nodes, (ws_tree_node){0}));
    return WS_PUSH(&forest->roots, *root);
}

ws_status ws_forest_split(ws_forest *forest, int node, int feature, float threshold, int *below)
{
    *below = (int)forest->nodes.count;
    WS_TRY(WS_RESIZE(&forest->nodes, (size_t)*below + 2));
    forest->nodes.items[node] = (ws_tree_node){feature, threshold, *below};
    return WS_OK;
}

static ws_status append(ws_floats *array, const float *values, int count)
{
    size_t first = array->count;
    WS_TRY(WS_RESIZE(array, first + count));
    memcpy(array->items + first, values, count * sizeof *values);
    return WS_OK;
}

ws_status ws_forest_set_leaf(ws_forest *forest, int node, const float *values)
{
    forest->nodes.items[node] = (ws_tree_node){WS_TREE_LEAF, 0, (int)forest->values.count};
    return append(&forest->values, values, forest->outputs);
}

ws_status ws_examples_add(ws_examples *examples, const float *values, const float *targets,
                          float weight)
{
    WS_TRY(append(&examples->values, values, examples->features));
    WS_TRY(append(&examples->targets, targets, examples->outputs));
    return WS_PUSH(&examples->weights, weight);
}

void ws_examples_release(ws_examples *examples)
{
    WS_RELEASE(&examples->values);
    WS_RELEASE(&examples->targets);
    WS_RELEASE(&examples->weights);
}
