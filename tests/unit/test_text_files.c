#include "support/testing.h"

#include <string.h>

#include "base/numeric.h"
#include "formats/files.h"
#include "formats/json.h"
#include "formats/text_reader.h"
#include "formats/times.h"
#include "formats/trajectory_file.h"

#define FILE_OF(literal) scratch_file("sample.txt", literal, sizeof(literal) - 1)

static void assert_reads_as(const char *path, const char *expected)
{
    ws_text text = {0};
    assert_ok(ws_text_read(path, 100, &text));
    assert_string_equal(text.items, expected);
    WS_RELEASE(&text);
}

static void every_encoding_gives_the_same_text(void **state)
{
    (void)state;
    const char *expected = "a\n\xC3\xA9\xF0\x9F\x9A\x97\n";
    assert_reads_as(FILE_OF("\xEF\xBB\xBF"
                            "a\r\n\xC3\xA9\xF0\x9F\x9A\x97\r"),
                    expected);
    assert_reads_as(FILE_OF("\xFF\xFE"
                            "a\0\r\0\n\0\xE9\0\x3D\xD8\x97\xDE\n\0"),
                    expected);
    assert_reads_as(FILE_OF("\0a\0\n\0\xE9\xD8\x3D\xDE\x97\0\n"), expected);
    assert_reads_as(FILE_OF(""), "");
    ws_text text = {0};
    assert_fails(ws_text_read(FILE_OF("abc\0d"), 100, &text), WS_ERR_FORMAT, "not a text file");
    assert_fails(ws_text_read(FILE_OF("abcdef"), 5, &text), WS_ERR_LIMIT, "sample.txt");
    WS_RELEASE(&text);
}

static void any_path_survives_json(void **state)
{
    (void)state;
    const char *path = "a\xFF\"\n\xC3\xA9\xED\xA0\x80\xEE\xBE\x80.png";
    cJSON *object = cJSON_CreateObject();
    char *back = NULL;
    assert_ok(ws_json_put_text(object, "url", path));
    assert_null(strchr(ws_json_text(object, "url"), '\xFF'));
    assert_ok(ws_json_path(ws_json_get(object, "url"), &back));
    assert_string_equal(back, path);
    free(back);
    cJSON_Delete(object);
}

static void a_discarded_file_leaves_the_old_one(void **state)
{
    (void)state;
    ws_new_file file;
    assert_ok(ws_new_file_open(scratch_file("kept/a.txt", "old", 3), &file));
    fputs("new", file.stream);
    assert_int_equal(ws_new_file_finish(&file, WS_ERR_IO), WS_ERR_IO);
    assert_reads_as(scratch_path("kept/a.txt"), "old");
}

static void dates_count_from_the_first(void **state)
{
    (void)state;
    ws_doubles times_ms = {0};
    assert_ok(
        ws_times_read(FILE_OF("2011-09-26 23:59:59.95\n2011-09-27 00:00:00.054\n"), &times_ms));
    assert_near(times_ms.items[1], 104, 1e-3);
    assert_fails(ws_times_read(FILE_OF("0.1\n\nsoon\n"), &times_ms), WS_ERR_FORMAT, "sample.txt:3");
    WS_RELEASE(&times_ms);
}

/* A second at 10 m/s, turning left at 90 degrees a second, is a quarter of a circle. */
static void assert_quarter_circle(const char *path)
{
    ws_trajectory trajectory = {0};
    ws_pose moved;
    const ws_placement mount = {0};
    assert_ok(ws_trajectory_read(path, &trajectory));
    assert_true(ws_trajectory_motion(&trajectory, (ws_instant){0, 0}, (ws_instant){1, 1}, mount,
                                     mount, &moved));
    assert_near(moved.translation.x, 20 / M_PI, 0.01);
    assert_near(moved.translation.y, 20 / M_PI, 0.01);
    assert_near(ws_placement_from_pose(moved).yaw_deg, 90, 0.01);
    assert_false(ws_trajectory_motion(&trajectory, (ws_instant){1, 1}, (ws_instant){2, 2}, mount,
                                      mount, &moved));
    ws_trajectory_release(&trajectory);
}

static void every_kind_of_trajectory_gives_the_same_motion(void **state)
{
    (void)state;
    assert_quarter_circle(FILE_OF("frame,speed,yaw_rate_deg\n0,10,90\n1,10,90\n"));
    assert_quarter_circle(
        FILE_OF("Time (ms);\"Speed (km/h)\";Yaw rate (rad/s)\r\n0;36,0;1,5708\r\n1000;36;1,5708"));
    assert_quarter_circle(FILE_OF("yaw_rate\tspeed\n90\t1e1\n90\t10\n"));
    assert_quarter_circle(FILE_OF("1 0 0 0 0 1 0 0 0 0 1 0\n0 0 -1 -6.366 0 1 0 0 1 0 0 6.366\n"));
}

static void doubtful_trajectories_are_refused(void **state)
{
    (void)state;
    ws_trajectory trajectory = {0};
    assert_fails(ws_trajectory_read(FILE_OF("10,0.1\n"), &trajectory), WS_ERR_FORMAT, "a header");
    assert_fails(ws_trajectory_read(FILE_OF("1 2 3 4 5 6 7 8 9 1 2 3\n"), &trajectory),
                 WS_ERR_FORMAT, "no rotation");
    assert_fails(ws_trajectory_read(FILE_OF("frame,speed,yaw\n2,1,0\n1,1,0\n"), &trajectory),
                 WS_ERR_FORMAT, "upwards");
    assert_fails(ws_trajectory_read(FILE_OF("speed,yaw\n10,5,0,1\n"), &trajectory), WS_ERR_FORMAT,
                 "more cells");
    ws_trajectory_release(&trajectory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(any_path_survives_json),
        cmocka_unit_test(a_discarded_file_leaves_the_old_one),
        cmocka_unit_test(dates_count_from_the_first),
        cmocka_unit_test(every_kind_of_trajectory_gives_the_same_motion),
        cmocka_unit_test(doubtful_trajectories_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
