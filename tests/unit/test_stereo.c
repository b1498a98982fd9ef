#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/numeric.h"
#include "stereo/edge_matcher.h"
#include "stereo/gaps.h"
#include "stereo/inspect.h"
#include "stereo/matcher.h"
#include "support/testing.h"
#include "support/textured_pair.h"

enum { WIDTH = 400, HEIGHT = 128 };

static const ws_disparity_range SHORT_RANGE = {0, 40};

static textured_pair pair;
static ws_image map;
static ws_edge_matcher edge_matcher;

static int release(void **state)
{
    (void)state;
    textured_pair_release(&pair);
    ws_image_release(&map);
    ws_edge_matcher_release(&edge_matcher);
    return 0;
}

static void match_with(ws_matcher_config config, const ws_disparity_range *range)
{
    ws_matcher *matcher;
    assert_ok(ws_matcher_create(&config, ws_cpu_best(), NULL, &matcher));
    assert_ok(ws_matcher_match(matcher, &pair.left, &pair.right, range, &map));
    ws_matcher_destroy(matcher);
}

static void match(pair_recipe recipe, const ws_disparity_range *range)
{
    assert_ok(textured_pair_make(recipe, &pair));
    match_with(ws_matcher_config_of(WS_PRESET_DEFAULT), range);
}

/* Over the pixels that both cameras see. */
typedef struct {
    double density, bias, error;
    double near_whole; /* the share within a quarter of a whole pixel */
} score;

static score score_against(disparity_field *truth)
{
    score sums = {0};
    int seen = 0;
    for (int y = 0; y < map.height; y++) {
        for (int x = 0; x < map.width; x++) {
            double found = ws_row_f32(&map, y)[x], partner = x - truth(x, y);
            if (partner < 0 || partner > map.width - 1)
                continue;
            seen++;
            if (isnan(found))
                continue;
            sums.density++;
            sums.bias += found - truth(x, y);
            sums.error += fabs(found - truth(x, y));
            sums.near_whole += fabs(found - round(found)) < 0.25;
        }
    }
    double matched = sums.density;
    return (score){matched / seen, sums.bias / matched, sums.error / matched,
                   sums.near_whole / matched};
}

static double road(double x, double y)
{
    return 4 + 0.323 * y + 0.0037 * x;
}

static double close_to_zero(double x, double y)
{
    return 5 + 0.01 * (x + y);
}

static double zero(double x, double y)
{
    (void)x, (void)y;
    return 0;
}

static void a_road_has_no_bias_and_no_pixel_locking(void **state)
{
    (void)state;
    assert_ok(textured_pair_make((pair_recipe){WIDTH, HEIGHT, road, .noise = 4}, &pair));
    for (ws_matcher_preset preset = 0; ws_matcher_preset_names[preset]; preset++) {
        match_with(ws_matcher_config_of(preset), NULL);
        score found = score_against(road);
        assert_near(found.density, 1, 0.02);
        assert_near(found.bias, 0, 0.02);
        assert_near(found.error, 0, preset == WS_PRESET_FAST ? 0.12 : 0.07);
        assert_near(found.near_whole, 0.5, 0.02);
    }
    for (size_t i = 0; i < ws_image_pixels(&map); i++)
        assert_false(fmodf(ws_image_sample(&map, i) * 256, 1) > 0);
}

/* KITTI's camera sees a curb of 5 cm at 12 m as a step of about one pixel. */
enum { CURB_COLUMN = 250 };

static double curb(double x, double y)
{
    return road(x, y) + (x >= CURB_COLUMN);
}

static double mean_rise_in_column(int x)
{
    double sum = 0;
    for (int y = 0; y < HEIGHT; y++)
        sum += ws_row_f32(&map, y)[x] - road(x, y);
    return sum / HEIGHT;
}

static void a_step_of_one_pixel_stays_sharp(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, curb, .noise = 4}, NULL);
    assert_near(mean_rise_in_column(CURB_COLUMN - 5), 0, 0.2);
    assert_near(mean_rise_in_column(CURB_COLUMN + 4), 1, 0.2);
}

static void row_offsets_are_taken_out(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, road, .noise = 4, .row_offset_px = 1}, NULL);
    double aligned = score_against(road).error;
    ws_matcher_config config = ws_matcher_config_of(WS_PRESET_DEFAULT);
    config.align_rows = false;
    match_with(config, NULL);
    assert_near(aligned, 0, 0.09);
    assert_true(score_against(road).error > 2 * aligned);
}

static double close_up(double x, double y)
{
    (void)x;
    return 280 + 0.2 * y;
}

static double verged(double x, double y)
{
    (void)x;
    return -30 + 0.3 * y;
}

static double barely_verged(double x, double y)
{
    (void)x;
    return -3 + 0.1 * y;
}

static void any_range_is_found(void **state)
{
    (void)state;
    disparity_field *const scenes[] = {close_up, verged, barely_verged};
    for (size_t i = 0; i < WS_COUNT_OF(scenes); i++) {
        match((pair_recipe){800, HEIGHT, scenes[i], .noise = 2}, NULL);
        assert_near(score_against(scenes[i]).density, 1, 0.03);
        assert_near(score_against(scenes[i]).error, 0, 0.1);
    }
}

static void a_given_range_is_kept_to(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, verged, .noise = 2}, &(ws_disparity_range){-20, -10});
    for (size_t i = 0; i < ws_image_pixels(&map); i++)
        assert_false(ws_image_sample(&map, i) < -20 || ws_image_sample(&map, i) > -10);
    assert_near(ws_row_f32(&map, 50)[200], -15, 0.2);

    match_with(ws_matcher_config_of(WS_PRESET_DEFAULT),
               &(ws_disparity_range){INT32_MIN, INT32_MAX});
    assert_near(score_against(verged).error, 0, 0.1);
}

static void the_left_border_is_matched(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, road, .noise = 2}, &(ws_disparity_range){0, 127});
    assert_near(ws_row_f32(&map, 20)[16], road(16, 20), 0.3);
}

static void identical_images_are_at_zero(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, zero, .noise = 0}, NULL);
    assert_near(score_against(zero).density, 1, 0.001);
    assert_near(score_against(zero).error, 0, 0.001);
}

static void blank_and_noise_frames_have_no_matches(void **state)
{
    (void)state;
    match((pair_recipe){WIDTH, HEIGHT, zero, .noise = 1000}, NULL);
    assert_near(score_against(zero).density, 0, 0.02);
    ws_image_fill(&pair.left, 90);
    ws_image_fill(&pair.right, 90);
    match_with(ws_matcher_config_of(WS_PRESET_DEFAULT), NULL);
    assert_near(score_against(zero).density, 0, 0);
}

static void every_setting_works_at_both_ends(void **state)
{
    (void)state;
    assert_ok(textured_pair_make((pair_recipe){131, 67, road, .noise = 4}, &pair));
    for (const ws_config_field *field = ws_matcher_config_fields; field->name; field++) {
        for (int end = 0; end < 2; end++) {
            ws_matcher_config config = ws_matcher_config_of(WS_PRESET_DEFAULT);
            char number[32];
            snprintf(number, sizeof number, "%g", end ? field->max : field->min);
            const char *truth = end ? "true" : "false";
            if (field->choices)
                continue;
            assert_ok(ws_config_set(field, &config, field->type == WS_FIELD_BOOL ? truth : number));
            match_with(config, NULL);
            if (score_against(road).error > 2)
                fail_msg("%s = %s", field->name, number);
            assert_ok(ws_match_edges(&edge_matcher, &config.edges, &pair.left, &pair.right,
                                     SHORT_RANGE, &map));
        }
    }
}

static void any_shape_can_follow_any_other(void **state)
{
    (void)state;
    const int shapes[][2] = {{1, 1},  {1, 70},  {70, 1},   {2, 2},    {33, 31},   {64, 64},
                             {65, 3}, {67, 69}, {3001, 9}, {5, 2100}, {129, 130}, {22, 8}};
    ws_matcher_config config = ws_matcher_config_of(WS_PRESET_ACCURATE);
    config.speckle_area_px = 0;
    config.min_correlation = 0;
    ws_matcher *matcher;
    assert_ok(ws_matcher_create(&config, ws_cpu_best(), NULL, &matcher));
    for (size_t i = 0; i < WS_COUNT_OF(shapes); i++) {
        ws_pair_report report;
        assert_ok(textured_pair_make((pair_recipe){shapes[i][0], shapes[i][1], zero, 2, 0}, &pair));
        assert_ok(ws_inspect_pair(&pair.left, &pair.right, &report));
        assert_ok(ws_match_edges(&edge_matcher, &config.edges, &pair.left, &pair.right, SHORT_RANGE,
                                 &map));
        assert_ok(ws_matcher_match(matcher, &pair.left, &pair.right, NULL, &map));
        assert_true(ws_image_same_size(&map, &pair.left));
        assert_false(score_against(zero).error > 0.5);
    }
    ws_matcher_destroy(matcher);
}

static void edge_points_are_matched_by_both_fits(void **state)
{
    (void)state;
    assert_ok(textured_pair_make((pair_recipe){WIDTH, HEIGHT, close_to_zero, .noise = 2}, &pair));
    ws_edge_matcher_config config = ws_matcher_config_of(WS_PRESET_DEFAULT).edges;
    score found[2];
    for (int fit = WS_FIT_PARABOLA; fit <= WS_FIT_V; fit++) {
        config.subpixel_fit = fit;
        assert_ok(
            ws_match_edges(&edge_matcher, &config, &pair.left, &pair.right, SHORT_RANGE, &map));
        found[fit] = score_against(close_to_zero);
        assert_near(found[fit].density, 0.25, 0.15);
        assert_near(found[fit].error, 0, 0.15);
    }
    assert_true(found[WS_FIT_PARABOLA].near_whole > found[WS_FIT_V].near_whole);
}

/* Bars every `period` pixels, of which the right image shows the same, five pixels on. */
static double edge_density_on_bars(int period, int right_contrast, ws_edge_matcher_config config)
{
    assert_ok(textured_pair_make((pair_recipe){WIDTH, HEIGHT, zero, .noise = 0}, &pair));
    for (int y = 0; y < HEIGHT; y++) {
        for (int x = 0; x < WIDTH; x++) {
            ws_row_u8(&pair.left, y)[x] = x > 100 && x % period == 0 ? 200 : 0;
            ws_row_u8(&pair.right, y)[x] = (x + 5) % period == 0 ? right_contrast : 0;
        }
    }
    assert_ok(ws_match_edges(&edge_matcher, &config, &pair.left, &pair.right, SHORT_RANGE, &map));
    return score_against(zero).density;
}

static void edges_that_repeat_or_fade_are_rejected(void **state)
{
    (void)state;
    ws_edge_matcher_config config = ws_matcher_config_of(WS_PRESET_DEFAULT).edges;
    assert_true(edge_density_on_bars(70, 180, config) > 0);
    assert_true(edge_density_on_bars(12, 180, config) == 0);
    assert_true(edge_density_on_bars(70, 90, config) == 0);
    config.min_gradient_share = 0.3f;
    assert_true(edge_density_on_bars(70, 90, config) > 0);
}

static void gaps_are_bridged_within_a_surface_only(void **state)
{
    (void)state;
    const float before[] = {NAN, 1, NAN, NAN, 4, NAN, 20, NAN, NAN, NAN, 20, NAN};
    const float after[] = {NAN, 1, 2, 3, 4, NAN, 20, NAN, NAN, NAN, 20, NAN};
    const int length = WS_COUNT_OF(before);
    ws_workers workers = {0};
    for (int upright = 0; upright < 2; upright++) {
        assert_ok(ws_image_reshape(&map, upright ? 1 : length, upright ? length : 1, 1, WS_F32));
        memcpy(map.data, before, sizeof before);
        assert_ok(ws_bridge_gaps(&workers, 2, 4, &map));
        assert_memory_equal(map.data, after, sizeof after);
    }
    ws_arena_release(&workers.scratch);
}

static void inspection_sees_swaps_and_row_offsets(void **state)
{
    (void)state;
    ws_pair_report report;
    assert_ok(textured_pair_make((pair_recipe){WIDTH, HEIGHT, road, .noise = 4}, &pair));
    assert_ok(ws_inspect_pair(&pair.left, &pair.right, &report));
    assert_near(report.negative_share, 0, 0.1);
    assert_near(report.row_offset_px, 0, 0.5);
    assert_ok(textured_pair_make((pair_recipe){WIDTH, HEIGHT, road, 4, -4.5}, &pair));
    assert_ok(ws_inspect_pair(&pair.right, &pair.left, &report));
    assert_near(report.negative_share, 1, 0.1);
    assert_near(report.row_offset_px, 4.5, 0.3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_road_has_no_bias_and_no_pixel_locking),
        cmocka_unit_test(a_step_of_one_pixel_stays_sharp),
        cmocka_unit_test(row_offsets_are_taken_out),
        cmocka_unit_test(any_range_is_found),
        cmocka_unit_test(a_given_range_is_kept_to),
        cmocka_unit_test(the_left_border_is_matched),
        cmocka_unit_test(identical_images_are_at_zero),
        cmocka_unit_test(blank_and_noise_frames_have_no_matches),
        cmocka_unit_test(every_setting_works_at_both_ends),
        cmocka_unit_test(any_shape_can_follow_any_other),
        cmocka_unit_test(edge_points_are_matched_by_both_fits),
        cmocka_unit_test(edges_that_repeat_or_fade_are_rejected),
        cmocka_unit_test(gaps_are_bridged_within_a_surface_only),
        cmocka_unit_test(inspection_sees_swaps_and_row_offsets),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
