#include "support/testing.h"

#include "image/resize.h"

/* Each pixel holds x + 100 y. */
static ws_image ramp(int width, int height)
{
    ws_image image = {0};
    assert_ok(ws_image_reshape(&image, width, height, 1, WS_F32));
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            ws_row_f32(&image, y)[x] = (float)(x + 100 * y);
    return image;
}

static void a_ramp_keeps_its_positions(void **state)
{
    (void)state;
    ws_image source = ramp(24, 12), result = {0};
    static const int cases[][3] = {{7, 5, WS_RESIZE_LINEAR}, {50, 31, WS_RESIZE_LINEAR},
                                   {50, 31, WS_RESIZE_AREA}, {8, 3, WS_RESIZE_AREA},
                                   {1, 1, WS_RESIZE_AREA},   {8, 4, WS_RESIZE_NEAREST}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_ok(ws_image_resize(&source, cases[i][0], cases[i][1], cases[i][2], &result));
        for (int y = 0; y < result.height; y++)
            for (int x = 0; x < result.width; x++) {
                double column = fmin(fmax(ws_resized_position(x, result.width, 24), 0), 23);
                double row = fmin(fmax(ws_resized_position(y, result.height, 12), 0), 11);
                assert_near(ws_row_f32(&result, y)[x], column + 100 * row, 1e-3);
            }
    }
    ws_image_release(&source);
    ws_image_release(&result);
}

static void shrinking_by_area_misses_no_pixel(void **state)
{
    (void)state;
    ws_image source = {0}, result = {0};
    assert_ok(ws_image_reshape(&source, 5, 1, 3, WS_U8));
    ws_image_fill(&source, 0);
    ws_row_u8(&source, 0)[3 * 2 + 1] = 250;
    assert_ok(ws_image_resize(&source, 2, 1, WS_RESIZE_AREA, &result));
    assert_memory_equal(result.data, ((uint8_t[]){0, 50, 0, 0, 50, 0}), 6);
    assert_ok(ws_image_reshape(&source, 5, 1, 1, WS_U16));
    assert_fails(ws_image_resize(&source, 2, 1, WS_RESIZE_AREA, &result), WS_ERR_ARGUMENT, "8-bit");
    ws_image_release(&source);
    ws_image_release(&result);
}

static void halving_takes_each_channel_s_mean_and_drops_an_odd_edge(void **state)
{
    (void)state;
    ws_image whole = {0}, half = {0};
    for (int channels = 1; channels <= 3; channels += 2) {
        assert_ok(ws_image_reshape(&whole, 2101, 5, channels, WS_U8));
        for (int y = 0; y < whole.height; y++)
            for (int i = 0; i < whole.width * channels; i++)
                ws_row_u8(&whole, y)[i] = (uint8_t)(i / channels % 50 * 2 + 20 * y + i % channels);
        assert_ok(ws_image_halve(&whole, &half));
        assert_true(half.width == 1050 && half.height == 2);
        for (int y = 0; y < half.height; y++)
            for (int i = 0; i < half.width * channels; i++)
                assert_int_equal(ws_row_u8(&half, y)[i],
                                 i / channels % 25 * 4 + 40 * y + 11 + i % channels);
    }
    ws_image_release(&whole);
    ws_image_release(&half);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ramp_keeps_its_positions),
        cmocka_unit_test(shrinking_by_area_misses_no_pixel),
        cmocka_unit_test(halving_takes_each_channel_s_mean_and_drops_an_odd_edge),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
