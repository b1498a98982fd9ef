#include "base/random.h"
#include "formats/tree_file.h"
#include "nn/perceptron_train.h"
#include "support/testing.h"

static const ws_tree_recipe ONE_TREE = {WS_LOSS_SQUARED, 1, 3, 1, 1, 0, 0.01, 1, 0};

static void one_tree_splits_halfway_and_no_more_than_needed(void **state)
{
    (void)state;
    ws_examples examples = {.features = 2, .outputs = 3};
    for (int i = 0; i < 30; i++) {
        float targets[3] = {0};
        targets[i / 10] = 1;
        assert_ok(ws_examples_add(&examples, (float[]){(float)(i % 7), (float)i}, targets, 1));
    }
    ws_forest tree = {0};
    assert_ok(ws_forest_grow(&examples, &ONE_TREE, &tree));
    assert_int_equal(tree.nodes.count, 5);
    assert_int_equal(ws_forest_classify(&tree, (float[]){0, 9.4f}), 0);
    assert_int_equal(ws_forest_classify(&tree, (float[]){0, 9.6f}), 1);
    assert_int_equal(ws_forest_classify(&tree, (float[]){0, 99}), 2);
    ws_examples_release(&examples);
    assert_fails(ws_forest_grow(&examples, &ONE_TREE, &tree), WS_ERR_ARGUMENT, "no examples");
    ws_forest_release(&tree);
}

static float draw_point(ws_random *random, float point[3])
{
    for (int k = 0; k < 3; k++)
        point[k] = (float)ws_random_uniform(random, -1, 1);
    return hypotf(point[0], point[2]) < 0.7f;
}

static void boosting_learns_a_disc_and_survives_its_file(void **state)
{
    (void)state;
    ws_random random = {1};
    ws_examples examples = {.features = 3, .outputs = 1};
    float point[3];
    for (int i = 0; i < 2000; i++) {
        float inside = draw_point(&random, point);
        assert_ok(ws_examples_add(&examples, point, &inside, 1));
    }
    ws_forest grown = {0}, stored = {0};
    ws_tree_recipe recipe = {WS_LOSS_LOGISTIC, 40, 3, 0.3, 1, 1, 0, 0.8, 500};
    assert_ok(ws_forest_grow(&examples, &recipe, &grown));

    cJSON *file;
    assert_ok(ws_tree_file_create("discs", &file));
    assert_ok(ws_tree_file_put(file, "disc", &grown));
    assert_ok(ws_tree_file_write(scratch_path("model.json"), file));
    cJSON_Delete(file);
    assert_ok(ws_tree_file_read(scratch_path("model.json"), "discs", &file));
    assert_fails(ws_tree_file_get(file, "disc", 4, 1, &stored), WS_ERR_FORMAT, "4 features");
    assert_ok(ws_tree_file_get(file, "disc", 3, 1, &stored));
    cJSON_Delete(file);

    int right = 0;
    for (int i = 0; i < 500; i++) {
        float inside = draw_point(&random, point), odds, stored_odds;
        ws_forest_predict(&grown, point, &odds);
        ws_forest_predict(&stored, point, &stored_odds);
        assert_near(stored_odds, odds, 0.01);
        right += (odds > 0) == (inside > 0);
    }
    assert_true(right > 475);
    ws_examples_release(&examples);
    ws_forest_release(&grown);
    ws_forest_release(&stored);
}

static void a_perceptron_learns_the_disc_in_any_units(void **state)
{
    (void)state;
    ws_random random = {1};
    ws_examples examples = {.features = 3, .outputs = 1};
    for (int i = 0; i < 1500; i++) {
        float point[3], inside = draw_point(&random, point);
        point[0] = 500 + 100 * point[0];
        assert_ok(ws_examples_add(&examples, point, &inside, 1));
    }
    examples.weights.count = 1000;
    static ws_perceptron model;
    assert_ok(ws_perceptron_train(&examples, 500, &model));
    int right = 0;
    for (size_t i = 1000; i < 1500; i++) {
        float odds[WS_PERCEPTRON_OUTPUTS];
        ws_perceptron_run(&model, &examples.values.items[3 * i], odds);
        right += (odds[0] > 0) == (examples.targets.items[i] > 0);
    }
    assert_true(right > 440);
    ws_examples_release(&examples);
}

static void damaged_trees_are_refused(void **state)
{
    (void)state;
    const char *const CASES[][2] = {{"[]", "no trees"},
                                    {"[[0, 1, -1, 2]]", "lacks a number"},
                                    {"[[1, 1, -1, 2, -1, 3]]", "no feature 1"},
                                    {"[[-1, 2, 3]]", "after its last leaf"}};
    for (size_t i = 0; i < WS_COUNT_OF(CASES); i++) {
        char text[99];
        snprintf(text, sizeof text, "{\"t\": {\"features\": 1, \"outputs\": 1, \"trees\": %s}}",
                 CASES[i][0]);
        cJSON *file;
        ws_forest forest = {0};
        assert_ok(ws_json_parse(text, &file));
        assert_fails(ws_tree_file_get(file, "t", 1, 1, &forest), WS_ERR_FORMAT, CASES[i][1]);
        ws_forest_release(&forest);
        cJSON_Delete(file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_tree_splits_halfway_and_no_more_than_needed),
        cmocka_unit_test(boosting_learns_a_disc_and_survives_its_file),
        cmocka_unit_test(a_perceptron_learns_the_disc_in_any_units),
        cmocka_unit_test(damaged_trees_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
