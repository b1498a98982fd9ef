/* Matches a rectified pair, and prints how far away the road ahead is.
 *
 *     cc depth.c $(pkg-config --cflags --libs wayside) -o depth
 *     ./depth left.png right.png calib.json
 */
#include <stdio.h>

#include <formats/calibration.h>
#include <formats/image_file.h>
#include <image/convert.h>
#include <stereo/matcher.h>

/* All zeros is empty, so one function can release it however far the work got. */
typedef struct {
    ws_image stored, left, right, disparity;
    ws_matcher *matcher;
} workspace;

static ws_status match(const char *left_path, const char *right_path, workspace *work)
{
    WS_TRY(ws_image_read(left_path, &work->stored));
    WS_TRY(ws_image_to_gray8(&work->stored, &work->left));
    WS_TRY(ws_image_read(right_path, &work->stored));
    WS_TRY(ws_image_to_gray8(&work->stored, &work->right));
    ws_matcher_config config = ws_matcher_config_of(WS_PRESET_DEFAULT);
    WS_TRY(ws_matcher_create(&config, ws_cpu_best(), NULL, &work->matcher));
    return ws_matcher_match(work->matcher, &work->left, &work->right, NULL, &work->disparity);
}

static ws_status print_depth(const char *calibration_path, const ws_image *disparity)
{
    const ws_calibration_request request = {.width = disparity->width, .height = disparity->height};
    ws_rig rig;
    WS_TRY(ws_calibration_read(&calibration_path, 1, &request, &rig));
    if (rig.baseline_m == 0 || rig.has_right)
        return ws_fail(WS_ERR_ARGUMENT, "%s: is not of a rectified pair", calibration_path);
    ws_stereo_camera camera = ws_rig_stereo_camera(&rig);
    int x = disparity->width / 2, y = disparity->height * 3 / 4;
    float pixels = ws_row_f32(disparity, y)[x];
    if (!(pixels + camera.doffs_px > 0))
        return ws_fail(WS_ERR_FORMAT, "pixel (%d, %d) has no match", x, y);
    printf("%.2f m at pixel (%d, %d)\n", ws_stereo_point(&camera, x, y, pixels).z, x, y);
    return WS_OK;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fprintf(stderr, "usage: %s LEFT RIGHT CALIBRATION\n", argv[0]);
        return 2;
    }
    workspace work = {0};
    ws_status status = match(argv[1], argv[2], &work);
    if (status == WS_OK)
        status = print_depth(argv[3], &work.disparity);
    if (status != WS_OK)
        fprintf(stderr, "%s\n", ws_error_text());
    ws_matcher_destroy(work.matcher);
    ws_image_release(&work.stored);
    ws_image_release(&work.left);
    ws_image_release(&work.right);
    ws_image_release(&work.disparity);
    return status != WS_OK;
}
