/* The decision trees for satellite, plane, meteor and other: the built-in ones, and growing one. */
#include "detect/streaks/steps.h"

/* The leaves share one table, in which a 1 follows three zeros. */
static float one_hot[] = {0, 0, 0, 1, 0, 0, 0};
static int root[] = {0};

// clang-format off
#define LEAF(name) {WS_TREE_LEAF, 0, WS_STREAK_OTHER - WS_STREAK_##name}

/* Strobes bead a plane's trail. A meteor brightens and fades, and a satellite shines evenly; a
 * faint trail's shape is mostly noise. */
static ws_tree_node matched[] = {
    {WS_STREAK_CONTRAST, 4, 1},
        LEAF(SATELLITE), {WS_STREAK_BEADING, 0.27f, 3},
            {WS_STREAK_TAPER, 0.6f, 5}, LEAF(PLANE),
                LEAF(SATELLITE), LEAF(METEOR),
};

/* Oniga 2019, 2.6; the condition on the area is min_area_px. */
static ws_tree_node thesis_local[] = {
    {WS_STREAK_ECCENTRICITY, 0.99f, 1},
        LEAF(OTHER), {WS_STREAK_MINOR, 11.106f, 3},
            LEAF(SATELLITE), LEAF(PLANE),
};

static ws_tree_node thesis_average[] = {
    [0] = {WS_STREAK_ECCENTRICITY, 0.99f, 1},
    [1] = {WS_STREAK_ECCENTRICITY, 0.935f, 3}, {WS_STREAK_MAJOR, 200.337f, 7},
    [3] = LEAF(OTHER), {WS_STREAK_MAJOR, 47.543f, 5},
    [5] = LEAF(OTHER), LEAF(SATELLITE),
    [7] = LEAF(SATELLITE), {WS_STREAK_ECCENTRICITY, 0.998f, 9},
    [9] = LEAF(PLANE), {WS_STREAK_MAJOR, 294.676f, 11},
    [11] = LEAF(SATELLITE), LEAF(PLANE),
};
// clang-format on

ws_forest ws_streak_built_in_tree(ws_streak_tree which)
{
    ws_tree_node *const nodes[] = {matched, thesis_local, thesis_average};
    return (ws_forest){.features = WS_STREAK_FEATURES,
                       .outputs = WS_STREAK_CLASSES,
                       .roots = {root, 1, 0},
                       .nodes = {.items = nodes[which]},
                       .values = {.items = one_hot}};
}

/* The label that a third of the streak lies on, as in scoring; NULL if there is none. */
static const ws_streak_truth *truth_of(const ws_streak *streak, const ws_streak_truths *truths)
{
    enum { SAMPLES = 30, TOLERANCE_PX = 10 };
    const ws_streak_truth *best = NULL;
    int most = SAMPLES / 3 - 1;
    for (size_t i = 0; i < truths->count; i++) {
        int near = 0;
        for (int k = 0; k < SAMPLES; k++)
            near += ws_polyline_distance(truths->items[i].line,
                                         ws_arc_point(&streak->arc, (k + 0.5) / SAMPLES)) <=
                    TOLERANCE_PX;
        if (near > most) {
            best = &truths->items[i];
            most = near;
        }
    }
    return best;
}

ws_status ws_streak_examples_add(ws_examples *examples, const ws_streaks *streaks,
                                 const ws_streak_truths *truths)
{
    examples->features = WS_STREAK_FEATURES;
    examples->outputs = WS_STREAK_CLASSES;
    for (size_t i = 0; i < streaks->count; i++) {
        const ws_streak *streak = &streaks->items[i];
        const ws_streak_truth *truth = truth_of(streak, truths);
        if ((streak->flaw && streak->flaw != WS_FLAW_TREE) || (truth && truth->ignored))
            continue;
        float target[WS_STREAK_CLASSES] = {0};
        target[truth ? truth->category : WS_STREAK_OTHER] = 1;
        WS_TRY(ws_examples_add(examples, streak->features, target, 1));
    }
    return WS_OK;
}

ws_status ws_streak_tree_grow(const ws_examples *examples, ws_forest *tree)
{
    static const ws_tree_recipe RECIPE = {.loss = WS_LOSS_SQUARED,
                                          .trees = 1,
                                          .depth = 6,
                                          .rate = 1,
                                          .min_leaf = 2,
                                          .min_gain = 1.5,
                                          .feature_share = 1};
    if (examples->weights.count == 0)
        return ws_fail(WS_ERR_FORMAT, "no line was found in any labelled frame");
    return ws_forest_grow(examples, &RECIPE, tree);
}
