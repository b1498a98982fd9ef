#include <stdbool.h>

#include "nn/patch_net_train.h"
#include "support/testing.h"

/* A bright bar, upright or lying, somewhere near the middle of a noisy patch. */
static ws_patch_example draw_bar(ws_random *random, bool upright)
{
    ws_patch_example example = {0};
    size_t first = 10 + ws_random_index(random, 8);
    for (size_t i = 0; i < WS_PATCH_BYTES; i++) {
        size_t across = upright ? i / 3 % WS_PATCH_SIDE : i / 3 / WS_PATCH_SIDE;
        bool on_bar = across >= first && across < first + 4;
        example.patch.rgb[i] = (uint8_t)(ws_random_index(random, 60) + (on_bar ? 180 : 20));
    }
    return example;
}

static void it_learns_what_only_the_arrangement_of_pixels_shows(void **state)
{
    (void)state;
    ws_random random = {1};
    ws_patch_pool pools[2] = {0};
    static ws_patch_net net;
    assert_fails(ws_patch_net_train(&pools[1], &pools[0], 1, &net), WS_ERR_ARGUMENT, "examples");
    for (int i = 0; i < 60; i++) {
        ws_patch_example example = draw_bar(&random, i % 2);
        assert_ok(ws_patch_pool_offer(&pools[i % 2], &example));
    }
    assert_ok(ws_patch_net_train(&pools[1], &pools[0], 12, &net));
    for (int i = 0; i < 20; i++) {
        ws_patch_example example = draw_bar(&random, i % 2);
        assert_int_equal(ws_patch_net_run(&net, &example.patch) > 0, i % 2);
    }
    WS_RELEASE(&pools[0].kept);
    WS_RELEASE(&pools[1].kept);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_learns_what_only_the_arrangement_of_pixels_shows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
