/* Canny, Hough, Levenberg-Marquardt, and lanes from given pixels. */
#include "support/testing.h"

#include "detect/lanes/lanes.h"
#include "geometry/levenberg.h"
#include "image/filter.h"
#include "image/hough.h"

enum { SIDE = 64, SHAPES = 21 };

/* A step that fades from strong to weak along y = 20 + x / 4, and a weak one at y = 55. */
static void find_test_edges(ws_canny *edges)
{
    ws_image sharp = {0}, smooth = {0};
    assert_ok(ws_image_reshape(&sharp, SIDE, SIDE, 1, WS_F32));
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            ws_row_f32(&sharp, y)[x] =
                (y > 20 + x / 4.0 ? 0 : -1 + 0.012f * (float)x) + (y > 55 ? 0.25f : 0);
    ws_row_f32(&sharp, 5)[30] = NAN;
    assert_ok(ws_filter_gaussian(&sharp, 1, &smooth));
    assert_ok(ws_canny_find(&smooth, 0.05f, 0.2f, edges));
    ws_image_release(&sharp);
    ws_image_release(&smooth);
}

static void canny_keeps_weak_edges_only_where_they_join_strong_ones(void **state)
{
    (void)state;
    ws_canny edges = {0};
    find_test_edges(&edges);
    int in_column[SIDE] = {0};
    for (size_t i = 0; i < edges.points.count; i++) {
        ws_edge_point point = edges.points.items[i];
        assert_near(point.y, 20.5 + point.x / 4.0, 1);
        assert_true(point.gradient_y > 0);
        in_column[point.x]++;
    }
    for (int x = 1; x < SIDE - 1; x++)
        assert_in_range(in_column[x], 1, 2);
    ws_canny_release(&edges);
}

static void hough_finds_a_line_once(void **state)
{
    (void)state;
    ws_canny edges = {0};
    ws_hough hough = {0};
    ws_image shapes = {0};
    find_test_edges(&edges);
    assert_ok(ws_image_reshape(&shapes, SHAPES, SIDE, 1, WS_I32));
    for (int x = 0; x < SIDE; x++)
        for (int shape = 0; shape < SHAPES; shape++)
            ws_row_i32(&shapes, x)[shape] = (int32_t)lround((shape - 10) * 0.05 * x);
    ws_hough_search search = {.shapes = &shapes, .height = SIDE, .min_votes = 10, .max_lines = 5};
    assert_ok(ws_hough_find(&search, &edges.points, &hough));
    assert_int_equal(hough.lines.count, 1);
    assert_int_equal(hough.lines.items[0].shape, 15);
    assert_int_equal(hough.lines.items[0].sign, 1);
    assert_near(hough.lines.items[0].intercept, 20, 1);
    ws_canny_release(&edges);
    ws_hough_release(&hough);
    ws_image_release(&shapes);
}

static void rosenbrock(const void *context, const double *at, double *residuals)
{
    (void)context;
    residuals[0] = 10 * (at[1] - at[0] * at[0]);
    residuals[1] = at[0] < -5 ? NAN : 1 - at[0];
}

static void levenberg_follows_a_curved_valley(void **state)
{
    (void)state;
    ws_levenberg_problem problem = {2, 2, 100, rosenbrock, NULL};
    double at[] = {-1.2, 1}, forbidden[] = {-6, 0};
    assert_near(ws_levenberg_solve(&problem, at), 0, 1e-12);
    assert_near(at[0], 1, 1e-5);
    assert_near(at[1], 1, 1e-5);
    assert_true(isnan(ws_levenberg_solve(&problem, forbidden)));
    assert_near(forbidden[0], -6, 0);
}

static void given_pixels_are_linked_into_a_lane(void **state)
{
    (void)state;
    ws_image blank = {0};
    assert_ok(ws_image_reshape(&blank, 640, 480, 3, WS_U8));
    ws_image_fill(&blank, 100);
    ws_camera camera = {.lens = WS_LENS_FISHEYE, .fx = 170, .fy = 170, .cx = 319.5, .cy = 239.5};
    ws_mono_view view;
    assert_ok(ws_mono_view_make(&blank, &camera, (ws_placement){0, 1, 1, 20, 50, 90}, &view));
    ws_polyline pixels = {0};
    for (int step = -60; step < 60; step++) {
        ws_vec2 pixel;
        if (abs(step) > 15 && ws_mono_view_pixel(&view, (ws_vec3){step * 0.05, 2.2, 0}, &pixel))
            assert_ok(WS_PUSH(&pixels, pixel));
    }
    ws_lane_config config;
    ws_config_set_defaults(ws_lane_config_fields, &config);
    ws_lane_detector *detector;
    ws_lanes lanes = {0};
    assert_ok(ws_lane_detector_create(&config, &detector));
    assert_ok(ws_lanes_detect_along(detector, &view, &pixels, &lanes));
    assert_int_equal(lanes.count, 1);
    assert_true(lanes.items[0].principal);
    assert_near(lanes.items[0].offset_m, 2.2, 0.01);
    assert_near(lanes.items[0].to_x_m - lanes.items[0].from_x_m, 6, 0.2);
    ws_lane_detector_destroy(detector);
    WS_RELEASE(&lanes);
    WS_RELEASE(&pixels);
    ws_image_release(&blank);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(canny_keeps_weak_edges_only_where_they_join_strong_ones),
        cmocka_unit_test(hough_finds_a_line_once),
        cmocka_unit_test(levenberg_follows_a_curved_valley),
        cmocka_unit_test(given_pixels_are_linked_into_a_lane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
