/* Every instruction set, on any number of threads, must give what plain C gives on one.
 * scripts/check-neon cross-builds this, so it does without cmocka. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "stereo/matcher.h"
#include "support/textured_pair.h"

static double street(double x, double y)
{
    bool on_box = x > 120 && x < 190 && y > 30 && y < 90;
    return on_box ? 41.3 : 2 + 0.3 * y + 0.01 * x;
}

static double behind(double x, double y)
{
    return -20 + 0.1 * x - 0.05 * y;
}

typedef struct {
    const char *name;
    pair_recipe recipe;
    ws_matcher_preset preset;
    const ws_disparity_range *range;
    bool harshest; /* every penalty at its greatest, so that sums saturate */
    bool must_match;
} trial;

static const trial TRIALS[] = {
    {"default", {301, 131, street, 3, 0.4}, .must_match = true},
    {"fast", {256, 96, street, 3, -0.7}, WS_PRESET_FAST, .must_match = true},
    {"accurate", {223, 97, street, 10, 0}, WS_PRESET_ACCURATE, .must_match = true},
    {"negative",
     {200, 70, behind, 3, 0},
     .range = &(ws_disparity_range){-300, 300},
     .must_match = true},
    {"saturated", {130, 66, street, 60, 0}, .harshest = true},
    {"noise", {150, 65, street, 1000, 0}, .range = &(ws_disparity_range){0, 149}},
    {"tiny", {22, 8, street, 3, 0}, .preset = WS_PRESET_DEFAULT},
    {"one pixel", {1, 1, street, 3, 0}, .preset = WS_PRESET_ACCURATE},
};

static ws_status match(const trial *test, const textured_pair *pair, ws_cpu cpu, int threads,
                       ws_image *map)
{
    ws_matcher_config config = ws_matcher_config_of(test->preset);
    if (test->harshest) {
        config.row_step_penalty = config.column_rise_penalty = config.column_fall_penalty = 100;
        config.row_jump_penalty = config.column_jump_penalty = 200;
        config.edge_share = config.coarse_row_share = 1;
    }
    ws_pool *pool;
    ws_matcher *matcher = NULL;
    WS_TRY(ws_pool_create(threads, &pool));
    ws_status status = ws_matcher_create(&config, cpu, pool, &matcher);
    if (status == WS_OK)
        status = ws_matcher_match(matcher, &pair->left, &pair->right, test->range, map);
    ws_matcher_destroy(matcher);
    ws_pool_destroy(pool);
    return status;
}

static bool mostly_matched(const ws_image *map)
{
    size_t matched = 0;
    for (size_t i = 0; i < ws_image_pixels(map); i++)
        matched += !isnan(ws_image_sample(map, i));
    return 2 * matched > ws_image_pixels(map);
}

/* The bits of a NaN may differ. */
static bool same_map(const ws_image *a, const ws_image *b)
{
    for (size_t i = 0; i < ws_image_pixels(a); i++) {
        float first = ws_image_sample(a, i), second = ws_image_sample(b, i);
        if (first != second && !(isnan(first) && isnan(second)))
            return false;
    }
    return true;
}

int main(void)
{
    int passed = 0, failed = 0;
    textured_pair pair = {0};
    ws_image expected = {0}, actual = {0};
    for (const trial *test = TRIALS; test < TRIALS + WS_COUNT_OF(TRIALS); test++) {
        bool ready = textured_pair_make(test->recipe, &pair) == WS_OK &&
                     match(test, &pair, WS_CPU_SCALAR, 1, &expected) == WS_OK &&
                     (!test->must_match || mostly_matched(&expected));
        for (ws_cpu cpu = WS_CPU_SCALAR; ws_cpu_names[cpu]; cpu++) {
            if (!ws_cpu_supported(cpu) || (cpu == WS_CPU_SCALAR && cpu != ws_cpu_best()))
                continue;
            bool same = ready && match(test, &pair, cpu, 3, &actual) == WS_OK &&
                        same_map(&expected, &actual);
            printf("%s %s: %s\n", same ? "ok    " : "FAILED", ws_cpu_names[cpu], test->name);
            passed += same;
            failed += !same;
        }
    }
    textured_pair_release(&pair);
    ws_image_release(&expected);
    ws_image_release(&actual);
    printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
