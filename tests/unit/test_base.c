#include "support/testing.h"

#include "base/config.h"
#include "base/numeric.h"
#include "base/random.h"
#include "base/text.h"
#include "base/threads.h"

static int compare_floats(const void *a, const void *b)
{
    return ws_order(*(const float *)a, *(const float *)b);
}

static void quantiles_equal_those_of_a_sort(void **state)
{
    (void)state;
    ws_random random = {1};
    for (size_t count = 1; count < 60; count++) {
        float values[60], sorted[60];
        for (size_t i = 0; i < count; i++)
            sorted[i] = values[i] = (float)ws_random_index(&random, 12);
        qsort(sorted, count, sizeof *sorted, compare_floats);
        assert_near(ws_median(values, count), (sorted[count / 2] + sorted[(count - 1) / 2]) / 2, 0);
        assert_near(ws_quantile(values, count, 1), sorted[count - 1], 0);
    }
    assert_true(isnan(ws_median(NULL, 0)));
}

static void names_sort_naturally(void **state)
{
    (void)state;
    const char *names[] = {"L02", "L2", "L2a", "L10", "L10_1", "R1"};
    for (size_t i = 0; i < WS_COUNT_OF(names); i++)
        for (size_t j = 0; j < WS_COUNT_OF(names); j++)
            assert_int_equal(ws_order(ws_compare_naturally(names[i], names[j]), 0), ws_order(i, j));
}

static void paths_come_apart(void **state)
{
    (void)state;
    assert_int_equal(ws_path_stem_length("a.b/c.FITS.fz"), 5);
    assert_int_equal(ws_path_stem_length("a.b/c"), 5);
    const char *cases[][2] = {{"a/b", "a"}, {"a", "."}, {"/a", "/"}, {"..", "../.."}};
    char *parent = NULL;
    for (size_t i = 0; i < WS_COUNT_OF(cases); i++) {
        assert_ok(ws_path_parent(cases[i][0], &parent));
        assert_string_equal(parent, cases[i][1]);
    }
    free(parent);
}

static void configs_check_their_ranges(void **state)
{
    (void)state;
    typedef struct {
        float height_m;
        int frames;
    } sample;
    const ws_config_field fields[] = {WS_CONFIG_FIELD(sample, height_m, 0.05, 0.01, 0.3, ""),
                                      WS_CONFIG_FIELD(sample, frames, 3, 1, 9, ""),
                                      {0}};
    sample config;
    ws_config_set_defaults(fields, &config);
    assert_ok(ws_config_set(&fields[0], &config, "3e-1"));
    assert_ok(ws_config_check(fields, &config));
    assert_string_equal(ws_config_value_text(&fields[0], &config).text, "0.3");
    assert_fails(ws_config_set(&fields[0], &config, "0.4"), WS_ERR_ARGUMENT, "0.01 to 0.3");
    assert_fails(ws_config_set(&fields[0], &config, "nan"), WS_ERR_ARGUMENT, "not a number");
    assert_fails(ws_config_set(&fields[1], &config, "2.5"), WS_ERR_ARGUMENT, "whole");
    config.frames = 0;
    assert_fails(ws_config_check(fields, &config), WS_ERR_ARGUMENT, "frames");
}

static void count_visit(void *context, int index, int worker)
{
    ((int *)context)[index] += worker < 3;
}

static void a_pool_runs_each_task_once(void **state)
{
    (void)state;
    ws_pool *pool;
    assert_ok(ws_pool_create(3, &pool));
    int visits[100] = {0};
    for (int count = 0; count <= 100; count++)
        ws_pool_run(pool, count, count_visit, visits);
    for (int i = 0; i < 100; i++)
        assert_int_equal(visits[i], 100 - i);
    ws_pool_destroy(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_equal_those_of_a_sort),
        cmocka_unit_test(names_sort_naturally),
        cmocka_unit_test(paths_come_apart),
        cmocka_unit_test(configs_check_their_ranges),
        cmocka_unit_test(a_pool_runs_each_task_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
