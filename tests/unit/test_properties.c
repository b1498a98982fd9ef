/* What must hold for any input, tried on seeded random ones. */
#include "support/testing.h"

#include <string.h>

#include "base/random.h"
#include "eval/boxes.h"
#include "formats/calibration.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "formats/video.h"

static void random_image(ws_random *random, int channels, ws_sample_type type, ws_image *image)
{
    assert_ok(ws_image_reshape(image, 1 + (int)ws_random_index(random, 70),
                               1 + (int)ws_random_index(random, 9), channels, type));
    for (size_t i = 0; type != WS_F32 && i < ws_image_bytes(image); i++)
        ((uint8_t *)image->data)[i] = (uint8_t)ws_random_bits(random);
    for (size_t i = 0; type == WS_F32 && i < ws_image_samples(image); i++)
        ((float *)image->data)[i] =
            ws_random_index(random, 9) ? (float)ws_random_uniform(random, 0, 255) : NAN;
}

static void images_come_back_bit_for_bit(void **state)
{
    (void)state;
    static const ws_sample_type TYPES[] = {WS_U8, WS_U16, WS_F32};
    ws_random random = {1};
    ws_image image = {0}, again = {0};
    for (int i = 0; i < 120; i++) {
        random_image(&random, i % 2 ? 3 : 1, TYPES[i % 3], &image);
        const char *path = scratch_path(image.type == WS_F32 ? "a.pfm" : "a.png");
        assert_ok(ws_image_write(path, &image));
        assert_ok(ws_image_read(path, &again));
        assert_true(ws_image_same_size(&image, &again) && again.type == image.type &&
                    again.channels == image.channels);
        assert_memory_equal(image.data, again.data, ws_image_bytes(&image));
    }
    ws_image_release(&image);
    ws_image_release(&again);
}

static void disparities_keep_their_holes_and_a_256th_of_a_pixel(void **state)
{
    (void)state;
    ws_random random = {2};
    ws_image map = {0}, again = {0};
    for (int i = 0; i < 30; i++) {
        random_image(&random, 1, WS_F32, &map);
        *ws_row_f32(&map, 0) = 0; /* a value, though it is the file's code for none */
        assert_ok(ws_disparity_write(scratch_path("map.png"), &map));
        assert_ok(ws_disparity_read(scratch_path("map.png"), &again));
        for (size_t k = 0; k < ws_image_pixels(&map); k++) {
            float written = ws_image_sample(&map, k), read = ws_image_sample(&again, k);
            assert_true(isnan(written) ? isnan(read) : fabsf(written - read) <= 1 / 256.0f);
        }
    }
    *ws_row_f32(&map, 0) = 256;
    assert_fails(ws_disparity_write(scratch_path("map.png"), &map), WS_ERR_ARGUMENT, "use PFM");
    ws_image_release(&map);
    ws_image_release(&again);
}

static void clouds_come_back_bit_for_bit(void **state)
{
    (void)state;
    ws_random random = {3};
    ws_cloud cloud = {0}, again = {0};
    for (int i = 0; i < 40; i++) {
        assert_ok(ws_cloud_write(scratch_path("a.ply"), &cloud));
        assert_ok(ws_cloud_read(scratch_path("a.ply"), &again));
        assert_int_equal(again.count, cloud.count);
        assert_memory_equal(cloud.items, again.items, cloud.count * sizeof *cloud.items);
        float x = (float)(ws_random_normal(&random) * 50);
        assert_ok(WS_PUSH(&cloud, (ws_cloud_point){x, -x / 3, x * x, (float)i}));
    }
    WS_RELEASE(&cloud);
    WS_RELEASE(&again);
}

static void nv12_is_y4m_with_its_chroma_interleaved(void **state)
{
    (void)state;
    enum { WIDTH = 5, HEIGHT = 3, LUMA = WIDTH * HEIGHT, CHROMA = 3 * 2 };
    static const char HEADER[] = "YUV4MPEG2 W5 H3\nFRAME\n";
    ws_random random = {4};
    uint8_t nv12[LUMA + 2 * CHROMA], y4m[sizeof HEADER - 1 + sizeof nv12];
    uint8_t *planes = mempcpy(y4m, HEADER, sizeof HEADER - 1);
    for (int i = 0; i < (int)sizeof nv12; i++) {
        int chroma = i - LUMA;
        planes[chroma < 0 ? i : LUMA + chroma % 2 * CHROMA + chroma / 2] = nv12[i] =
            (uint8_t)ws_random_bits(&random);
    }
    FILE *stream = fmemopen(y4m, sizeof y4m, "rb");
    ws_y4m_reader *reader;
    ws_image planar = {0}, interleaved = {0};
    double time_ms;
    assert_ok(ws_y4m_open(stream, "video", &reader));
    assert_ok(ws_y4m_next(reader, &planar, &time_ms));
    const char *path = scratch_file("a.nv12", nv12, sizeof nv12);
    assert_ok(ws_nv12_read(path, WIDTH, HEIGHT, &interleaved));
    assert_memory_equal(planar.data, interleaved.data, ws_image_bytes(&planar));
    assert_fails(ws_nv12_read(path, WIDTH - 1, HEIGHT, &interleaved), WS_ERR_FORMAT, "4x3");
    ws_y4m_close(reader);
    fclose(stream);
    ws_image_release(&planar);
    ws_image_release(&interleaved);
}

static ws_camera random_camera(ws_random *random, ws_lens lens)
{
    double focal = ws_random_uniform(random, 700, 900);
    ws_camera camera = {lens, 640, 480, focal, focal + 2, ws_random_uniform(random, 300, 340),
                        240,  {0}, 0};
    int terms = lens == WS_LENS_PINHOLE     ? WS_MAX_DISTORTION_TERMS
                : lens == WS_LENS_SPHERICAL ? 0
                                            : 4;
    for (int i = 0; i < terms; i++)
        camera.distortion[i] = ws_random_uniform(random, -0.02, 0.02);
    if (lens == WS_LENS_MEI)
        camera.xi = ws_random_uniform(random, 0.5, 1.5);
    if (lens == WS_LENS_RADIAL_POLY)
        camera.distortion[0] = focal, camera.fx = camera.fy = 1;
    return camera;
}

static void a_pixel_is_found_again_through_a_written_calibration(void **state)
{
    (void)state;
    ws_random random = {5};
    for (int i = 0; i < 100; i++) {
        ws_rig rig = {.camera = random_camera(&random, i % (WS_LENS_SPHERICAL + 1))}, again;
        cJSON *json;
        assert_ok(ws_calibration_to_json(&rig, &json));
        char *text = cJSON_Print(json);
        const char *path = scratch_file("rig.json", text, strlen(text));
        assert_ok(ws_calibration_read(&path, 1, &(ws_calibration_request){0}, &again));
        for (int k = 0; k < 50; k++) {
            ws_vec2 pixel = {ws_random_uniform(&random, 0, 640),
                             ws_random_uniform(&random, 0, 480)},
                    back;
            ws_vec3 ray;
            assert_true(ws_camera_unproject(&rig.camera, pixel, &ray));
            assert_true(ws_camera_project(&again.camera, ray, &back));
            assert_near(ws_vec2_distance(pixel, back), 0, 1e-6);
        }
        cJSON_free(text);
        cJSON_Delete(json);
    }
}

/* On a coarse grid, so that edges often touch or coincide. */
static double coarse(ws_random *random, int low, int high)
{
    return low + (double)ws_random_index(random, 2 * (high - low) + 1) / 2;
}

static ws_box3d random_box(ws_random *random)
{
    double values[7];
    for (int i = 0; i < 7; i++)
        values[i] = coarse(random, 1, 3);
    return (ws_box3d){{values[0], values[1], values[2]},
                      values[3],
                      values[4],
                      values[5],
                      values[6] * M_PI / 2,
                      0};
}

static ws_box2d box_of(const ws_box3d *box)
{
    return (ws_box2d){box->centre.x, box->centre.z, box->centre.x + box->length,
                      box->centre.z + box->width};
}

static double image_overlap(const ws_box3d *a, const ws_box3d *b)
{
    return ws_box2d_overlap(box_of(a), box_of(b));
}

static void overlaps_are_symmetric_shares(void **state)
{
    (void)state;
    double (*const OVERLAPS[])(const ws_box3d *, const ws_box3d *) = {
        image_overlap, ws_footprint_overlap, ws_box3d_overlap};
    ws_random random = {6};
    for (int i = 0; i < 20000; i++) {
        ws_box3d a = random_box(&random), b = random_box(&random);
        for (size_t k = 0; k < WS_COUNT_OF(OVERLAPS); k++) {
            assert_near(OVERLAPS[k](&a, &b), OVERLAPS[k](&b, &a), 1e-9);
            assert_near(OVERLAPS[k](&a, &b), 0.5, 0.5 + 1e-9);
            assert_near(OVERLAPS[k](&a, &a), 1, 1e-9);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(images_come_back_bit_for_bit),
        cmocka_unit_test(disparities_keep_their_holes_and_a_256th_of_a_pixel),
        cmocka_unit_test(clouds_come_back_bit_for_bit),
        cmocka_unit_test(nv12_is_y4m_with_its_chroma_interleaved),
        cmocka_unit_test(a_pixel_is_found_again_through_a_written_calibration),
        cmocka_unit_test(overlaps_are_symmetric_shares),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
