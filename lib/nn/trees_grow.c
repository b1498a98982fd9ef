/* Growing trees: features are cut into bins once, and a split is chosen from the bins' sums. */
#include <stdbool.h>
#include <string.h>

#include "base/numeric.h"
#include "base/random.h"
#include "nn/trees.h"

enum { BINS = 64, MAX_BINNING_SAMPLES = 4096, MAX_SUMS = WS_MAX_TREE_OUTPUTS + 1 };

typedef struct {
    const ws_examples *examples;
    const ws_tree_recipe *recipe;
    ws_forest *forest;
    size_t count;
    int sums; /* kept of an example: the loss's downhill slope by output, then its curvature */
    ws_random random;

    float *edges;     /* [feature][BINS]: the greatest value of each bin */
    uint8_t *bins;    /* [example][feature] */
    float *scores;    /* [example][output], of the trees so far */
    float *slopes;    /* [example][sums] */
    float *histogram; /* [chosen feature][BINS][sums] */
    int *drawn, *chosen;
    int drawn_count, chosen_count;
} grower;

typedef struct {
    int feature, bin;
    double gain;
} split;

static int compare_floats(const void *a, const void *b)
{
    return ws_order(*(const float *)a, *(const float *)b);
}

/* Edges lie at quantiles, halfway to the next value that occurs. */
static void find_edges(const grower *g, int feature, float *edges)
{
    float sample[MAX_BINNING_SAMPLES];
    size_t count = WS_MIN(g->count, (size_t)MAX_BINNING_SAMPLES);
    for (size_t i = 0; i < count; i++)
        sample[i] =
            g->examples->values.items[i * g->count / count * g->examples->features + feature];
    qsort(sample, count, sizeof *sample, compare_floats);
    for (int bin = 0; bin < BINS; bin++) {
        size_t at = ((bin + 1) * count - 1) / BINS, above = at;
        while (above < count && sample[above] == sample[at])
            above++;
        edges[bin] = above < count ? (sample[at] + sample[above]) / 2 : INFINITY;
    }
}

static void cut_into_bins(grower *g)
{
    size_t features = (size_t)g->examples->features;
    for (size_t feature = 0; feature < features; feature++)
        find_edges(g, (int)feature, &g->edges[feature * BINS]);
    for (size_t i = 0; i < g->count; i++)
        for (size_t feature = 0; feature < features; feature++) {
            float value = g->examples->values.items[i * features + feature];
            int bin = 0;
            for (int step = BINS / 2; step > 0; step /= 2)
                bin += step * (value > g->edges[feature * BINS + bin + step - 1]);
            g->bins[i * features + feature] = (uint8_t)bin;
        }
}

static void find_slopes(grower *g)
{
    int outputs = g->examples->outputs;
    bool logistic = g->recipe->loss == WS_LOSS_LOGISTIC;
    for (size_t i = 0; i < g->count; i++) {
        float weight = g->examples->weights.items[i], curvature = 0;
        for (int k = 0; k < outputs; k++) {
            float score = g->scores[i * outputs + k];
            float guess = logistic ? ws_logisticf(score) : score;
            g->slopes[i * g->sums + k] =
                weight * (g->examples->targets.items[i * outputs + k] - guess);
            curvature = WS_MAX(curvature, logistic ? guess * (1 - guess) : 1);
        }
        g->slopes[i * g->sums + outputs] = weight * curvature;
    }
}

static float wrongness(const grower *g, size_t example)
{
    float sum = 0;
    for (int k = 0; k < g->sums; k++)
        sum += fabsf(g->slopes[example * g->sums + k]);
    return sum;
}

/* Importance sampling: an example drawn with chance p counts 1 / p times. */
static void draw_examples(grower *g)
{
    double total = 0;
    for (size_t i = 0; i < g->count; i++)
        total += wrongness(g, i);
    g->drawn_count = 0;
    for (size_t i = 0; i < g->count; i++) {
        double chance =
            g->recipe->draw && total > 0 ? g->recipe->draw * wrongness(g, i) / total : 1;
        if (chance < 1) {
            if (ws_random_uniform(&g->random, 0, 1) >= chance)
                continue;
            for (int k = 0; k < g->sums; k++)
                g->slopes[i * g->sums + k] /= (float)chance;
        }
        g->drawn[g->drawn_count++] = (int)i;
    }
}

static void choose_features(grower *g)
{
    g->chosen_count = 0;
    for (int feature = 0; feature < g->examples->features; feature++)
        if (ws_random_uniform(&g->random, 0, 1) < g->recipe->feature_share)
            g->chosen[g->chosen_count++] = feature;
}

static inline void add_to_histogram(grower *g, int example, int sums)
{
    const uint8_t *bins = &g->bins[(size_t)example * g->examples->features];
    const float *restrict slopes = &g->slopes[(size_t)example * sums];
    for (int j = 0; j < g->chosen_count; j++) {
        float *restrict cell = &g->histogram[((size_t)j * BINS + bins[g->chosen[j]]) * sums];
        for (int k = 0; k < sums; k++)
            cell[k] += slopes[k];
    }
}

static void fill_histogram(grower *g, const int *members, int count)
{
    memset(g->histogram, 0, (size_t)g->chosen_count * BINS * g->sums * sizeof *g->histogram);
    for (int i = 0; i < count; i++) {
        /* One output is the usual case, and a constant lets the compiler unroll it. */
        if (g->sums == 2)
            add_to_histogram(g, members[i], 2);
        else
            add_to_histogram(g, members[i], g->sums);
    }
}

/* How far a Newton step lowers the loss of a leaf with these sums. */
static double merit(const grower *g, const double *sums)
{
    double squares = 0;
    for (int k = 0; k < g->sums - 1; k++)
        squares += ws_square(sums[k]);
    return squares / (sums[g->sums - 1] + g->recipe->ridge);
}

static split best_split(const grower *g, const double *total)
{
    split best = {WS_TREE_LEAF, 0, g->recipe->min_gain};
    double whole = merit(g, total);
    for (int j = 0; j < g->chosen_count; j++) {
        double below[MAX_SUMS] = {0}, above[MAX_SUMS] = {0};
        for (int bin = 0; bin < BINS - 1; bin++) {
            for (int k = 0; k < g->sums; k++) {
                below[k] += g->histogram[((size_t)j * BINS + bin) * g->sums + k];
                above[k] = total[k] - below[k];
            }
            if (WS_MIN(below[g->sums - 1], above[g->sums - 1]) < g->recipe->min_leaf)
                continue;
            double gain = merit(g, below) + merit(g, above) - whole;
            if (gain > best.gain && isfinite(g->edges[g->chosen[j] * BINS + bin]))
                best = (split){g->chosen[j], bin, gain};
        }
    }
    return best;
}

/* Moves the members below the split to the front, and counts them. */
static int partition(const grower *g, int *members, int count, split by)
{
    int below = 0;
    for (int i = 0; i < count; i++) {
        int member = members[i];
        if (g->bins[(size_t)member * g->examples->features + by.feature] <= by.bin) {
            members[i] = members[below];
            members[below++] = member;
        }
    }
    return below;
}

static ws_status make_leaf(grower *g, int node, const double *total)
{
    float values[WS_MAX_TREE_OUTPUTS] = {0};
    double curvature = total[g->sums - 1] + g->recipe->ridge;
    for (int k = 0; k < g->sums - 1 && curvature > 0; k++)
        values[k] = (float)(g->recipe->rate * total[k] / curvature);
    return ws_forest_set_leaf(g->forest, node, values);
}

static ws_status grow_node(grower *g, int node, int *members, int count, int depth)
{
    double total[MAX_SUMS] = {0};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < g->sums; k++)
            total[k] += g->slopes[(size_t)members[i] * g->sums + k];
    if (depth == g->recipe->depth || total[g->sums - 1] < 2 * g->recipe->min_leaf)
        return make_leaf(g, node, total);
    fill_histogram(g, members, count);
    split by = best_split(g, total);
    if (by.feature == WS_TREE_LEAF)
        return make_leaf(g, node, total);

    int child, below = partition(g, members, count, by);
    WS_TRY(
        ws_forest_split(g->forest, node, by.feature, g->edges[by.feature * BINS + by.bin], &child));
    WS_TRY(grow_node(g, child, members, below, depth + 1));
    return grow_node(g, child + 1, members + below, count - below, depth + 1);
}

static void add_last_tree_to_scores(grower *g)
{
    ws_forest last = *g->forest;
    last.roots = (ws_ints){&last.roots.items[last.roots.count - 1], 1, 1};
    for (size_t i = 0; i < g->count; i++) {
        float step[WS_MAX_TREE_OUTPUTS];
        ws_forest_predict(&last, &g->examples->values.items[i * last.features], step);
        for (int k = 0; k < last.outputs; k++)
            g->scores[i * last.outputs + k] += step[k];
    }
}

static ws_status grow_trees(grower *g)
{
    size_t features = (size_t)g->examples->features;
    WS_TRY(WS_NEW(g->edges, features * BINS));
    WS_TRY(WS_NEW(g->bins, g->count * features));
    WS_TRY(WS_NEW(g->scores, g->count * g->examples->outputs));
    WS_TRY(WS_NEW(g->slopes, g->count * g->sums));
    WS_TRY(WS_NEW(g->histogram, features * BINS * g->sums));
    WS_TRY(WS_NEW(g->drawn, g->count));
    WS_TRY(WS_NEW(g->chosen, features));
    cut_into_bins(g);
    for (int tree = 0; tree < g->recipe->trees; tree++) {
        int root;
        find_slopes(g);
        draw_examples(g);
        choose_features(g);
        WS_TRY(ws_forest_add_root(g->forest, &root));
        WS_TRY(grow_node(g, root, g->drawn, g->drawn_count, 0));
        add_last_tree_to_scores(g);
    }
    return WS_OK;
}

ws_status ws_forest_grow(const ws_examples *examples, const ws_tree_recipe *recipe,
                         ws_forest *forest)
{
    if (examples->weights.count == 0)
        return ws_fail(WS_ERR_ARGUMENT, "there are no examples to learn from");
    if (examples->outputs < 1 || examples->outputs > WS_MAX_TREE_OUTPUTS ||
        recipe->depth > WS_MAX_TREE_DEPTH || !(recipe->min_leaf > 0))
        return ws_fail(
            WS_ERR_ARGUMENT,
            "trees take 1 to %d outputs, a depth of at most %d and leaves of some weight",
            WS_MAX_TREE_OUTPUTS, WS_MAX_TREE_DEPTH);
    ws_forest_release(forest);
    *forest = (ws_forest){.features = examples->features, .outputs = examples->outputs};
    grower g = {.examples = examples,
                .recipe = recipe,
                .forest = forest,
                .count = examples->weights.count,
                .sums = examples->outputs + 1};
    ws_status status = grow_trees(&g);
    free(g.edges);
    free(g.bins);
    free(g.scores);
    free(g.slopes);
    free(g.histogram);
    free(g.drawn);
    free(g.chosen);
    return status;
}
