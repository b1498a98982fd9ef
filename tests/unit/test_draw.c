#include "image/draw.h"
#include "support/testing.h"

static const ws_color WHITE = {255, 255, 255, 255};

static ws_image blank(int channels)
{
    ws_image image = {0};
    assert_ok(ws_image_reshape(&image, 64, 48, channels, WS_U8));
    ws_image_fill(&image, 0);
    return image;
}

/* In pixels of full white. */
static double ink(const ws_image *image)
{
    double sum = 0;
    for (size_t i = 0; i < ws_image_samples(image); i++)
        sum += ws_image_sample(image, i);
    return sum / 255 / image->channels;
}

static void a_line_has_the_area_of_its_shape(void **state)
{
    (void)state;
    ws_image image = blank(3);
    ws_draw_line(&image, (ws_vec2){10.3, 8.1}, (ws_vec2){50.3, 38.1}, 4, WHITE);
    assert_near(ink(&image), 50 * 4 + M_PI * 4, 2);
    ws_image_release(&image);
}

static void a_translucent_line_blends_once_where_it_crosses_itself(void **state)
{
    (void)state;
    ws_image image = blank(1);
    const ws_vec2 bow[] = {{10, 10}, {30, 30}, {30, 10}, {10, 30}};
    ws_draw_polyline(&image, bow, 4, true, 3, (ws_color){200, 0, 0, 128});
    assert_int_equal(ws_row_u8(&image, 20)[20], 100);
    assert_int_equal(ws_row_u8(&image, 20)[10], 100);
    ws_image_release(&image);
}

static void neighbouring_polygons_share_no_pixel_and_leave_no_gap(void **state)
{
    (void)state;
    ws_image image = blank(1);
    const ws_color faint = {255, 0, 0, 51};
    ws_fill_polygon(&image, (ws_vec2[]){{-8, -6}, {80, -6}, {80, 60}}, 3, faint);
    ws_fill_polygon(&image, (ws_vec2[]){{-8, -6}, {80, 60}, {-8, 60}}, 3, faint);
    for (size_t i = 0; i < ws_image_pixels(&image); i++)
        assert_near(ws_image_sample(&image, i), 51, 0);
    ws_image_release(&image);
}

static void masks_have_hard_edges(void **state)
{
    (void)state;
    ws_image mask = blank(1);
    ws_mask_polygon(&mask, (ws_vec2[]){{2, 2}, {12, 2}, {12, 7}, {2, 7}}, 4, 255);
    assert_near(ink(&mask), 50, 0);
    ws_mask_polyline(&mask, (ws_vec2[]){{-1e6, 20}, {1e6, 20}}, 2, false, 3, 255);
    assert_near(ink(&mask), 50 + 3 * 64, 0);
    ws_image_release(&mask);
}

static void wild_coordinates_draw_nothing(void **state)
{
    (void)state;
    ws_image image = blank(3);
    const ws_vec2 wild[] = {{NAN, 3}, {1e300, -1e300}, {5, INFINITY}};
    ws_draw_polyline(&image, wild, 3, true, 2, WHITE);
    ws_fill_polygon(&image, wild, 3, WHITE);
    ws_fill_polygon(&image, NULL, 0, WHITE);
    ws_draw_text(&image, wild[0], 10, "text", WHITE);
    assert_near(ink(&image), 0, 0);
    ws_image_release(&image);
}

static void every_character_shows_within_its_width(void **state)
{
    (void)state;
    ws_image image = blank(1);
    for (int character = '!'; character <= 255; character++) {
        const char text[] = {(char)character, 0};
        ws_image_fill(&image, 0);
        ws_draw_text(&image, (ws_vec2){10, 30}, 14, text, WHITE);
        assert_true(ink(&image) > 2);
        ws_fill_box(&image, (ws_box2d){10, 15, 10 + ws_text_width(text, 14), 36},
                    (ws_color){0, 0, 0, 255});
        assert_near(ink(&image), 0, 0);
    }
    ws_image_release(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_has_the_area_of_its_shape),
        cmocka_unit_test(a_translucent_line_blends_once_where_it_crosses_itself),
        cmocka_unit_test(neighbouring_polygons_share_no_pixel_and_leave_no_gap),
        cmocka_unit_test(masks_have_hard_edges),
        cmocka_unit_test(wild_coordinates_draw_nothing),
        cmocka_unit_test(every_character_shows_within_its_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
