#include "base/memory.h"
#include "geometry/rectify.h"
#include "support/testing.h"

enum { WIDTH = 160, HEIGHT = 100 };

static ws_rig turned_rig(ws_lens lens, ws_vec3 right_in_left)
{
    ws_rig rig = {
        .camera = {lens, WIDTH, HEIGHT, 120, 122, 82, 47, {-0.1, 0.01}},
        .has_right = true,
        .right = {lens, WIDTH, HEIGHT, 126, 125, 77, 52, {-0.08}},
    };
    ws_pose left_from_right = {ws_rotation_from_vector((ws_vec3){0.03, -0.05, 0.02}),
                               right_in_left};
    rig.right_from_left = ws_pose_inverse(left_from_right);
    return rig;
}

static ws_vec2 source_of(const ws_rectifier *rectifier, ws_pair_side side, int x, int y)
{
    const float *source = ws_row_f32(&rectifier->sources[side], y) + (ptrdiff_t)2 * x;
    return (ws_vec2){source[0], source[1]};
}

/* The point that a disparity stands for is seen by both real cameras where their views read. */
static void views_agree_with_the_real_cameras(void **state)
{
    (void)state;
    const ws_lens lenses[] = {WS_LENS_PINHOLE, WS_LENS_FISHEYE};
    const ws_vec3 offsets[] = {{0.2, 0.01, -0.02}, {0.01, 0.2, 0}};
    ws_rectifier rectifier = {0};
    for (size_t i = 0; i < 4; i++) {
        ws_rig rig = turned_rig(lenses[i % 2], offsets[i / 2]);
        assert_ok(ws_rectifier_prepare(&rectifier, &rig, WIDTH, HEIGHT, NULL));
        ws_vec3 point = ws_mat3_apply(&rectifier.camera_from_rectified[WS_LEFT_VIEW],
                                      ws_stereo_point(&rectifier.camera, 100, 30, 15));
        ws_vec2 left, right;
        assert_true(ws_camera_project(&rig.camera, point, &left));
        assert_true(
            ws_camera_project(&rig.right, ws_pose_apply(&rig.right_from_left, point), &right));
        assert_near(ws_vec2_distance(left, source_of(&rectifier, WS_LEFT_VIEW, 100, 30)), 0, 1e-3);
        assert_near(ws_vec2_distance(right, source_of(&rectifier, WS_RIGHT_VIEW, 85, 30)), 0, 1e-3);
    }
    ws_rectifier_release(&rectifier);
}

static void what_a_lens_did_not_see_has_no_disparity(void **state)
{
    (void)state;
    ws_rig rig = turned_rig(WS_LENS_PINHOLE, (ws_vec3){0.2, 0.05, 0});
    ws_rectifier rectifier = {0};
    ws_image white = {0}, view = {0}, map = {0};
    assert_ok(ws_rectifier_prepare(&rectifier, &rig, WIDTH, HEIGHT, NULL));
    assert_ok(ws_image_reshape(&white, WIDTH, HEIGHT, 1, WS_U8));
    assert_ok(ws_image_reshape(&map, WIDTH, HEIGHT, 1, WS_F32));
    ws_image_fill(&white, UINT8_MAX);
    ws_image_fill(&map, 3);
    assert_ok(ws_rectify_image(&rectifier, WS_LEFT_VIEW, &white, NULL, &view));
    ws_rectifier_mask(&rectifier, &map);
    int unseen = 0;
    for (size_t i = 0; i < ws_image_pixels(&map); i++) {
        unseen += ws_image_sample(&view, i) == 0;
        assert_true(ws_image_sample(&view, i) == UINT8_MAX || isnan(ws_image_sample(&map, i)));
    }
    assert_true(unseen > 0);
    assert_near(ws_row_f32(&map, HEIGHT / 2)[WIDTH / 2], 3, 0);
    ws_image_release(&white);
    ws_image_release(&view);
    ws_image_release(&map);
    ws_rectifier_release(&rectifier);
}

static void cameras_in_file_or_in_one_place_are_refused(void **state)
{
    (void)state;
    const ws_vec3 offsets[] = {{0, 0, 0.3}, {0, 0, 0}};
    for (size_t i = 0; i < WS_COUNT_OF(offsets); i++) {
        ws_rig rig = turned_rig(WS_LENS_PINHOLE, offsets[i]);
        ws_rectifier rectifier = {0};
        assert_fails(ws_rectifier_prepare(&rectifier, &rig, WIDTH, HEIGHT, NULL), WS_ERR_FORMAT,
                     "side by side");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(views_agree_with_the_real_cameras),
        cmocka_unit_test(what_a_lens_did_not_see_has_no_disparity),
        cmocka_unit_test(cameras_in_file_or_in_one_place_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
