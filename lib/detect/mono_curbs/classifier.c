/* Multiple-instance learning around LIBLINEAR's primal solver, which is deterministic,
 * and boosted trees on the examples that it ends with. */
#include <linear.h>

#include "detect/mono_curbs/appearance.h"
#include "detect/mono_curbs/examples.h"

enum { ROUNDS = 3 };
static const double COST = 0.05, TOLERANCE = 0.01;

typedef struct {
    WS_ARRAY(struct feature_node) nodes;
    WS_ARRAY(struct feature_node *) rows;
    ws_doubles classes;
    WS_ARRAY(const ws_curb_example *) chosen;
} svm_input;

static void stay_quiet(const char *text)
{
    (void)text;
}

/* `nodes` has room already, so the rows' pointers stay good. */
static ws_status add_row(svm_input *input, const ws_curb_example *example)
{
    WS_TRY(WS_PUSH(&input->rows, input->nodes.items + input->nodes.count));
    for (int i = 0; i < WS_CURB_FEATURES; i++)
        if (example->features[i] != 0)
            WS_TRY(WS_PUSH(&input->nodes, (struct feature_node){i + 1, example->features[i]}));
    WS_TRY(WS_PUSH(&input->nodes, (struct feature_node){-1, 0}));
    WS_TRY(WS_PUSH(&input->chosen, example));
    return WS_PUSH(&input->classes, example->bag ? 1 : -1);
}

/* Every negative, and from each bag the example that the classifier so far likes best. */
static ws_status choose_rows(const ws_curb_examples *examples, const ws_curb_classifier *so_far,
                             svm_input *input, ws_curb_training_counts *counts)
{
    input->nodes.count = input->rows.count = input->classes.count = input->chosen.count = 0;
    WS_TRY(WS_RESERVE(&input->nodes, examples->count * (WS_CURB_FEATURES + 1)));
    *counts = (ws_curb_training_counts){0};
    for (size_t i = 0; i < examples->count;) {
        const ws_curb_example *best = &examples->items[i++];
        for (; best->bag && i < examples->count && examples->items[i].bag == best->bag; i++)
            if (ws_curb_window_score(so_far, examples->items[i].features) >
                ws_curb_window_score(so_far, best->features))
                best = &examples->items[i];
        WS_TRY(add_row(input, best));
        ++*(best->bag ? &counts->positives : &counts->negatives);
    }
    if (counts->positives == 0 || counts->negatives == 0)
        return ws_fail(
            WS_ERR_FORMAT,
            "training needs windows on labelled curbs and off them, and found %zu and %zu",
            counts->positives, counts->negatives);
    return WS_OK;
}

/* Halfway, by ratio, to giving both classes the same weight. */
static double weight_of_positives(const ws_curb_training_counts *counts)
{
    return sqrt((double)counts->negatives / (double)counts->positives);
}

static ws_status solve(const svm_input *input, const ws_curb_training_counts *counts,
                       ws_curb_classifier *classifier)
{
    struct problem problem = {.l = (int)input->rows.count,
                              .n = WS_CURB_FEATURES,
                              .y = input->classes.items,
                              .x = input->rows.items,
                              .bias = -1};
    int positive = 1;
    double positive_weight = weight_of_positives(counts);
    struct parameter parameter = {.solver_type = L2R_L2LOSS_SVC,
                                  .eps = TOLERANCE,
                                  .C = COST,
                                  .nr_weight = 1,
                                  .weight_label = &positive,
                                  .weight = &positive_weight};
    set_print_string_function(stay_quiet);
    struct model *model = train(&problem, &parameter);
    if (!model)
        return ws_fail_memory();
    for (int i = 0; i < WS_CURB_FEATURES; i++)
        classifier->weights[i] = (float)(model->w[i] * model->label[0]);
    free_and_destroy_model(&model);
    return WS_OK;
}

static ws_status grow_trees(const svm_input *input, const ws_curb_training_counts *counts,
                            ws_forest *trees)
{
    static const ws_tree_recipe RECIPE = {.loss = WS_LOSS_LOGISTIC,
                                          .trees = 300,
                                          .depth = 5,
                                          .rate = 0.13,
                                          .min_leaf = 3,
                                          .ridge = 5,
                                          .feature_share = 0.25,
                                          .draw = 12000};
    ws_examples examples = {.features = WS_CURB_FEATURES, .outputs = 1};
    ws_status status = WS_OK;
    for (size_t i = 0; i < input->chosen.count && status == WS_OK; i++) {
        const ws_curb_example *example = input->chosen.items[i];
        float target = example->bag ? 1 : 0;
        status = ws_examples_add(&examples, example->features, &target,
                                 example->bag ? (float)weight_of_positives(counts) : 1);
    }
    if (status == WS_OK)
        status = ws_forest_grow(&examples, &RECIPE, trees);
    ws_examples_release(&examples);
    return status;
}

ws_status ws_curb_classifier_train(const ws_curb_examples *examples, ws_curb_classifier *classifier,
                                   ws_curb_training_counts *counts)
{
    svm_input input = {0};
    ws_status status = WS_OK;
    for (int round = 0; round < ROUNDS && status == WS_OK; round++) {
        status = choose_rows(examples, classifier, &input, counts);
        if (status == WS_OK)
            status = solve(&input, counts, classifier);
    }
    WS_RELEASE(&input.nodes);
    WS_RELEASE(&input.rows);
    WS_RELEASE(&input.classes);
    if (status == WS_OK)
        status = grow_trees(&input, counts, &classifier->trees);
    WS_RELEASE(&input.chosen);
    return status;
}
