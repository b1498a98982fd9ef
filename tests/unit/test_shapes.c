/* Morphology and outlines, against their definitions, on random masks. */
#include "support/testing.h"

#include "base/numeric.h"
#include "base/random.h"
#include "image/contour.h"
#include "image/draw.h"
#include "image/morphology.h"

static ws_image random_image(int width, int height, size_t levels, uint64_t seed)
{
    ws_image image = {0};
    ws_random random = {seed};
    assert_ok(ws_image_reshape(&image, width, height, 1, WS_U8));
    for (size_t i = 0; i < ws_image_pixels(&image); i++)
        ((uint8_t *)image.data)[i] = (uint8_t)ws_random_index(&random, levels);
    return image;
}

static int extreme_about(const ws_image *image, int x, int y, int radius_x, int radius_y, int sign)
{
    int best = -255;
    for (int j = y - radius_y; j <= y + radius_y; j++)
        for (int i = x - radius_x; i <= x + radius_x; i++)
            if (ws_image_contains(image, i, j))
                best = WS_MAX(best, sign * ws_row_u8(image, j)[i]);
    return sign * best;
}

static void dilation_and_erosion_take_a_window_s_extremes(void **state)
{
    (void)state;
    ws_image image = random_image(23, 9, 256, 1), most = {0}, least = {0};
    for (int radius_x = 0; radius_x < 27; radius_x++) {
        int radius_y = radius_x * 5 % 11;
        assert_ok(ws_dilate(&image, radius_x, radius_y, &most));
        assert_ok(ws_erode(&image, radius_x, radius_y, &least));
        for (int y = 0; y < image.height; y++)
            for (int x = 0; x < image.width; x++) {
                assert_int_equal(ws_row_u8(&most, y)[x],
                                 extreme_about(&image, x, y, radius_x, radius_y, 1));
                assert_int_equal(ws_row_u8(&least, y)[x],
                                 extreme_about(&image, x, y, radius_x, radius_y, -1));
            }
    }
    ws_image_release(&image);
    ws_image_release(&most);
    ws_image_release(&least);
}

static void a_filled_outline_is_the_component_without_holes(void **state)
{
    (void)state;
    ws_image mask = random_image(40, 30, 2, 2), expected = {0}, filled = {0};
    ws_components components = {0};
    ws_polyline outline = {0};
    assert_ok(ws_components_find(&mask, WS_CONNECT_8, &components));
    assert_true(components.count > 3);
    for (size_t i = 0; i < components.count; i++) {
        assert_ok(ws_image_copy(&mask, &expected));
        ws_image_fill(&expected, 0);
        assert_ok(ws_image_copy(&expected, &filled));
        ws_component_paint(&components, i, 1, &expected);
        assert_ok(ws_fill_holes(&expected, 1));
        assert_ok(ws_contour_trace(&mask, &components, i, &outline));
        ws_mask_polygon(&filled, outline.items, outline.count, 1);
        assert_memory_equal(filled.data, expected.data, ws_image_bytes(&mask));
        assert_true(ws_contour_area(&outline) >= components.items[i].area - 0.5);
    }
    WS_RELEASE(&outline);
    ws_components_release(&components);
    ws_image_release(&mask);
    ws_image_release(&expected);
    ws_image_release(&filled);
}

static void a_triangle_s_area(void **state)
{
    (void)state;
    ws_polyline triangle = {(ws_vec2[]){{1, 1}, {4, 1}, {7, 1}, {1, 4}}, 4, 4};
    assert_near(ws_contour_area(&triangle), 9, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dilation_and_erosion_take_a_window_s_extremes),
        cmocka_unit_test(a_filled_outline_is_the_component_without_holes),
        cmocka_unit_test(a_triangle_s_area),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
