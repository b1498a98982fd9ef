#include "support/testing.h"

#include "base/random.h"
#include "image/components.h"
#include "image/convert.h"
#include "image/filter.h"
#include "image/interpolate.h"
#include "image/tracking.h"

static void fill_with_noise(ws_image *image, int width, int height)
{
    ws_random random = {3};
    assert_ok(ws_image_reshape(image, width, height, 1, WS_F32));
    for (size_t i = 0; i < ws_image_pixels(image); i++)
        ((float *)image->data)[i] = (float)ws_random_uniform(&random, 0, 255);
}

static void sizes_over_the_limit_are_refused(void **state)
{
    (void)state;
    ws_image image = {0};
    assert_fails(ws_image_reshape(&image, 60000, 60000, 1, WS_U8), WS_ERR_LIMIT, "60000x60000");
    assert_fails(ws_image_reshape(&image, 0, 5, 1, WS_U8), WS_ERR_FORMAT, "no pixels");
}

static void twelve_bit_data_keeps_its_contrast(void **state)
{
    (void)state;
    ws_image deep = {0}, gray = {0};
    assert_ok(ws_image_reshape(&deep, 2, 1, 1, WS_U16));
    ws_row_u16(&deep, 0)[0] = 2048, ws_row_u16(&deep, 0)[1] = 4095;
    assert_ok(ws_image_to_gray8(&deep, &gray));
    assert_memory_equal(gray.data, ((uint8_t[]){128, 255}), 2);
    ws_image_release(&deep);
    ws_image_release(&gray);
}

static void a_box_sum_is_a_filter_of_ones(void **state)
{
    (void)state;
    const float ONES[] = {1, 1, 1, 1, 1, 1, 1};
    ws_image source = {0}, summed = {0}, filtered = {0};
    fill_with_noise(&source, 11, 2);
    assert_ok(ws_filter_box_sum(&source, 3, 2, &summed));
    assert_ok(ws_filter_separable(&source, ONES, 3, ONES, 2, &filtered));
    for (size_t i = 0; i < ws_image_pixels(&source); i++)
        assert_near(ws_image_sample(&summed, i), ws_image_sample(&filtered, i), 0.01);
    ws_image_release(&source);
    ws_image_release(&summed);
    ws_image_release(&filtered);
}

static void components_join_by_value_and_connectivity(void **state)
{
    (void)state;
    uint8_t pixels[] = {1, 0, 1, 0, 0, 2, /**/ 1, 0, 1, 0, 1, 2, /**/ 1, 1, 1, 0, 0, 1};
    const ws_image mask = {6, 3, 1, WS_U8, pixels, 0};
    ws_components found = {0};
    assert_ok(ws_components_find(&mask, WS_CONNECT_4, &found));
    assert_int_equal(found.count, 4);
    assert_int_equal(found.items[0].area, 7);
    assert_ok(ws_components_find(&mask, WS_CONNECT_8, &found));
    assert_int_equal(found.count, 3);
    ws_ellipse bar = ws_component_ellipse(&found, 1);
    assert_near(bar.x, 5, 1e-9);
    assert_near(bar.major_px / bar.minor_px, 2, 1e-9);
    assert_near(fabs(bar.angle_rad), M_PI / 2, 1e-9);
    ws_components_release(&found);
}

static void lines_are_trimmed_and_simplified(void **state)
{
    (void)state;
    ws_vec2 vertices[] = {{-9, 0}, {-2, 0}, {2, 4}, {4, 4}, {6, 4.1}, {8, 4}, {8, 20}};
    ws_polyline line = {vertices, WS_COUNT_OF(vertices), 0};
    ws_polyline_trim(&line, (ws_box2d){0, 0, 10, 10});
    ws_polyline_simplify(&line, 0.5);
    const ws_vec2 expected[] = {{0, 2}, {2, 4}, {8, 4}, {8, 10}};
    assert_int_equal(line.count, 4);
    assert_memory_equal(vertices, expected, sizeof expected);
}

static void corners_are_followed_across_a_large_shift(void **state)
{
    (void)state;
    const ws_vec2 SHIFT = {9.4, -5.3};
    ws_image noise = {0}, texture = {0}, moved = {0}, gray = {0};
    ws_flow_pyramid before = {0}, after = {0};
    ws_polyline corners = {0};
    fill_with_noise(&noise, 200, 200);
    assert_ok(ws_filter_gaussian(&noise, 3, &texture));
    assert_ok(ws_image_copy(&texture, &moved));
    for (int y = 0; y < 200; y++)
        for (int x = 0; x < 200; x++)
            ws_row_f32(&moved, y)[x] = ws_interpolate_f32(&texture, x - SHIFT.x, y - SHIFT.y);
    assert_ok(ws_image_to_gray8(&texture, &gray));
    assert_ok(ws_flow_pyramid_build(&gray, &before));
    assert_ok(ws_image_to_gray8(&moved, &gray));
    assert_ok(ws_flow_pyramid_build(&gray, &after));
    assert_ok(ws_flow_pyramid_corners(&before, 24, &corners));
    size_t followed = 0;
    for (size_t i = 0; i < corners.count; i++) {
        ws_vec2 found = corners.items[i];
        followed += ws_flow_pyramid_track(&before, &after, corners.items[i], 1, 4, &found) &&
                    ws_vec2_distance(found, ws_vec2_add(corners.items[i], SHIFT)) < 0.4;
    }
    assert_true(followed >= 25);
    WS_RELEASE(&corners);
    ws_flow_pyramid_release(&before);
    ws_flow_pyramid_release(&after);
    ws_image *images[] = {&noise, &texture, &moved, &gray};
    for (size_t i = 0; i < WS_COUNT_OF(images); i++)
        ws_image_release(images[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_over_the_limit_are_refused),
        cmocka_unit_test(twelve_bit_data_keeps_its_contrast),
        cmocka_unit_test(a_box_sum_is_a_filter_of_ones),
        cmocka_unit_test(components_join_by_value_and_connectivity),
        cmocka_unit_test(lines_are_trimmed_and_simplified),
        cmocka_unit_test(corners_are_followed_across_a_large_shift),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
