/* Decision trees: one alone, or many whose outputs add up (gradient boosting).
 *
 * Every leaf holds one value for each output. Trees are grown on histograms of the features by
 * Newton steps (Friedman 2001; Chen and Guestrin 2016). A single tree with the squared loss, a rate
 * of 1 and one output for each class is a classification tree split by Gini impurity, whose leaves
 * hold the classes' shares. */
#ifndef WS_NN_TREES_H
#define WS_NN_TREES_H

#include "base/memory.h"

enum { WS_MAX_TREE_OUTPUTS = 8, WS_MAX_TREE_DEPTH = 16, WS_TREE_LEAF = -1 };

typedef struct {
    int feature; /* or WS_TREE_LEAF */
    float threshold;
    /* The child for values up to the threshold, and for NaN; the other child follows it. Of a leaf:
     * where its values start. */
    int next;
} ws_tree_node;

/* All zeros is an empty one. */
typedef struct {
    int features, outputs;
    ws_ints roots;
    WS_ARRAY(ws_tree_node) nodes;
    ws_floats values;
} ws_forest;

/* Fills `outputs` with the sums over all trees. */
void ws_forest_predict(const ws_forest *forest, const float *features, float *outputs);
/* The index of the largest output. */
int ws_forest_classify(const ws_forest *forest, const float *features);
void ws_forest_release(ws_forest *forest);

/* For building a tree from the top down. A new node is undefined until it is split or made a leaf.
 * A split's children are `*below` and the node after it. */
ws_status ws_forest_add_root(ws_forest *forest, int *root);
ws_status ws_forest_split(ws_forest *forest, int node, int feature, float threshold, int *below);
ws_status ws_forest_set_leaf(ws_forest *forest, int node, const float *values);

/* What to learn from. Set the two counts and leave the rest zero. */
typedef struct {
    int features, outputs;
    ws_floats values, targets, weights;
} ws_examples;

/* The values must be finite. */
ws_status ws_examples_add(ws_examples *examples, const float *values, const float *targets,
                          float weight);
void ws_examples_release(ws_examples *examples);

typedef enum {
    WS_LOSS_SQUARED,
    WS_LOSS_LOGISTIC, /* targets are 0 or 1, and each output is its own log odds */
} ws_tree_loss;

typedef struct {
    ws_tree_loss loss;
    int trees, depth;
    double rate;          /* the share of its Newton step that a tree takes */
    double min_leaf;      /* least sum of the loss's curvature; with the squared loss, of weights */
    double ridge;         /* added to that sum, which shrinks the leaves that rest on little */
    double min_gain;      /* least fall of the loss that is worth a split */
    double feature_share; /* that each tree may choose from */
    /* About how many examples a tree sees, drawn by how wrong they still are; 0 for all. */
    int draw;
} ws_tree_recipe;

/* Replaces `forest`. The same examples always give the same forest. */
ws_status ws_forest_grow(const ws_examples *examples, const ws_tree_recipe *recipe,
                         ws_forest *forest);

#endif
