#include "support/testing.h"

#include "base/random.h"
#include "geometry/fit.h"
#include "geometry/pose.h"
#include "geometry/ransac.h"

static void assert_same_point(ws_vec3 a, ws_vec3 b)
{
    assert_near(ws_vec3_length(ws_vec3_sub(a, b)), 0, 1e-7);
}

static void mounts_follow_the_stated_signs(void **state)
{
    (void)state;
    const ws_vec3 AHEAD = {0, 0, 1}, RIGHT = {1, 0, 0};
    ws_pose down = ws_vehicle_from_camera((ws_placement){.z = 2, .pitch_deg = 90});
    assert_same_point(ws_pose_apply(&down, AHEAD), (ws_vec3){0, 0, 1});
    ws_pose left = ws_vehicle_from_camera((ws_placement){.yaw_deg = 90});
    assert_same_point(ws_pose_apply(&left, AHEAD), (ws_vec3){0, 1, 0});
    ws_pose rolled = ws_vehicle_from_camera((ws_placement){.roll_deg = 90});
    assert_same_point(ws_pose_apply(&rolled, RIGHT), (ws_vec3){0, 0, -1});
}

static void poses_survive_every_spelling(void **state)
{
    (void)state;
    ws_random random = {2};
    for (int i = 0; i < 500; i++) {
        ws_placement placement = {1,
                                  -2,
                                  3,
                                  ws_random_uniform(&random, -180, 180),
                                  i % 10 ? ws_random_uniform(&random, -90, 90) : 90,
                                  ws_random_uniform(&random, -180, 180)};
        ws_pose pose = ws_vehicle_from_camera(placement);
        ws_pose again = ws_vehicle_from_camera(ws_mount_from_pose(pose));
        again.rotation = ws_rotation_from_vector(ws_rotation_to_vector(again.rotation));
        ws_pose nothing = ws_pose_compose(ws_pose_inverse(pose), again);
        assert_same_point(ws_pose_apply(&nothing, (ws_vec3){4, 5, 6}), (ws_vec3){4, 5, 6});
    }
}

static void a_robust_fit_passes_over_outliers(void **state)
{
    (void)state;
    const ws_polynomial truth = {3, {2, -0.1, 0.01, -2e-4}};
    ws_fit_point points[40];
    for (int i = 0; i < 40; i++)
        points[i] = (ws_fit_point){10 + i, ws_polynomial_at(&truth, 10 + i) + (i % 7 == 3) * 5, 1};
    ws_polynomial fitted;
    assert_true(ws_polynomial_fit_robustly(points, 40, 3, 0.2, &fitted));
    for (int i = 0; i <= 3; i++)
        assert_near(fitted.c[i], truth.c[i], 1e-8);
    const ws_fit_point upright[] = {{1, 0, 1}, {1, 1, 1}, {1, 2, 1}};
    assert_false(ws_polynomial_fit(upright, 3, 1, &fitted));
}

static bool value_drawn(void *values, const size_t *sample, void *model)
{
    *(int *)model = ((int *)values)[sample[0]];
    return sample[0] != sample[1];
}

static double times_seen(void *values, const void *model)
{
    int count = 0;
    for (int i = 0; i < 8; i++)
        count += ((int *)values)[i] == *(const int *)model;
    return count;
}

static void ransac_finds_the_consensus(void **state)
{
    (void)state;
    int values[8] = {1, 7, 2, 7, 3, 4, 7, 5}, found = 0;
    ws_ransac problem = {8, 2, sizeof found, 100, 0.999, 1, value_drawn, times_seen, values};
    assert_near(ws_ransac_run(&problem, &found), 3, 0);
    assert_int_equal(found, 7);
    problem.item_count = 1;
    assert_near(ws_ransac_run(&problem, &found), 0, 0);
}

static void a_mirror_is_no_rotation(void **state)
{
    (void)state;
    ws_mat3 turn = ws_rotation_from_vector((ws_vec3){0.3, -2, 1});
    ws_mat3 mirror = {{{1, 0, 0}, {0, -1, 0}, {0, 0, 1}}};
    assert_true(ws_is_rotation(turn));
    assert_false(ws_is_rotation(mirror));
    assert_false(ws_is_rotation(ws_mat3_multiply(turn, mirror)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mounts_follow_the_stated_signs),
        cmocka_unit_test(poses_survive_every_spelling),
        cmocka_unit_test(a_robust_fit_passes_over_outliers),
        cmocka_unit_test(ransac_finds_the_consensus),
        cmocka_unit_test(a_mirror_is_no_rotation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
