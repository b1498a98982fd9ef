/* Finds which family some calibration files are of, and checks what it makes of them. */
#include "formats/calibration.h"

#include <string.h>

#include "base/text.h"
#include "formats/calibrations/family.h"
#include "formats/text_reader.h"

static ws_rig_reader *const READERS[] = {
    ws_read_own_rig, ws_read_woodscape_rig, ws_read_cityscapes_rig, ws_read_middlebury_rig,
    ws_read_zed_rig, ws_read_ros_rig,       ws_read_kalibr_rig,     ws_read_euroc_rig,
    ws_read_mei_rig, ws_read_kitti_rig,     ws_read_opencv_rig,
};

/* Without a stated size, a principal point far from the middle betrays resized images. */
static ws_status check_size(const ws_rig_files *files, ws_camera *camera)
{
    const double FURTHEST_ASIDE = 0.22; /* of the side */
    int width = files->request->width, height = files->request->height;
    if (!width)
        return WS_OK;
    if (camera->width && (camera->width != width || camera->height != height))
        return ws_fail(WS_ERR_FORMAT, "is for images of %dx%d, and these are %dx%d", camera->width,
                       camera->height, width, height);
    if (!camera->width && (fabs(camera->cx / width - 0.5) > FURTHEST_ASIDE || camera->cy > height))
        return ws_fail(WS_ERR_FORMAT,
                       "seems to be for another image size: its principal point (%.0f, %.0f) is "
                       "far from the middle of %dx%d",
                       camera->cx, camera->cy, width, height);
    /* Cropping the sky or the bonnet is common, so this alone is no proof. */
    if (!camera->width && fabs(camera->cy / height - 0.5) > FURTHEST_ASIDE)
        ws_notice("%s: may be for another image size: its principal row %.0f is far from the "
                  "middle of %dx%d",
                  files->name, camera->cy, width, height);
    camera->width = width, camera->height = height;
    return WS_OK;
}

/* NULL, or why no lens of the camera's model has such coefficients. */
static const char *objection_to(const ws_camera *camera)
{
    const double LARGEST_TANGENTIAL = 0.15, LEAST_PIXELS_A_RADIAN = 10, WELL_INSIDE = 0.6,
                 LARGEST_XI = 10;
    const double *k = camera->distortion;
    int terms = camera->lens == WS_LENS_PINHOLE     ? WS_MAX_DISTORTION_TERMS
                : camera->lens == WS_LENS_SPHERICAL ? 0
                                                    : 4;
    for (int i = terms; i < WS_MAX_DISTORTION_TERMS; i++)
        if (k[i] != 0)
            return "there are too many";
    if (camera->lens == WS_LENS_RADIAL_POLY && k[0] * camera->fx < LEAST_PIXELS_A_RADIAN)
        return "k1 should be the focal length in pixels";
    if (camera->lens == WS_LENS_FISHEYE && fabs(k[0]) > LEAST_PIXELS_A_RADIAN)
        return "k1 looks like a radial_poly lens's";
    if ((camera->lens == WS_LENS_PINHOLE || camera->lens == WS_LENS_MEI) &&
        fmax(fabs(k[2]), fabs(k[3])) > LARGEST_TANGENTIAL)
        return "the third and fourth, which are tangential, are far too large";
    if (camera->lens == WS_LENS_MEI && !(camera->xi >= 0 && camera->xi < LARGEST_XI))
        return "xi should lie between 0 and about 4";
    ws_vec3 ray;
    if (!ws_camera_unproject(camera, (ws_vec2){camera->cx * (1 - WELL_INSIDE), camera->cy}, &ray))
        return "they fold the image over itself";
    return NULL;
}

static ws_status check_camera(const ws_rig_files *files, ws_camera *camera)
{
    const double LARGEST_PX = 1e7, SMALLEST_PX = 1e-2;
    if (!(fmin(camera->fx, camera->fy) > SMALLEST_PX &&
          camera->fx + camera->fy + fabs(camera->cx) + fabs(camera->cy) < LARGEST_PX))
        return ws_fail(WS_ERR_FORMAT,
                       "no camera has focal lengths %g and %g and its centre at (%g, %g)",
                       camera->fx, camera->fy, camera->cx, camera->cy);
    const char *objection = objection_to(camera);
    if (objection)
        return ws_fail(WS_ERR_FORMAT,
                       "the distortion coefficients cannot belong to the %s model: %s",
                       ws_lens_names[camera->lens], objection);
    return check_size(files, camera);
}

static ws_status check_rig(const ws_rig_files *files, ws_rig *rig)
{
    const double LONGEST_BASELINE_M = 20, FURTHEST_M = 1e4;
    WS_TRY(check_camera(files, &rig->camera));
    if (!(rig->baseline_m >= 0 && rig->baseline_m < LONGEST_BASELINE_M) ||
        (rig->has_right && rig->baseline_m == 0))
        return ws_fail(WS_ERR_FORMAT, "no stereo rig has a baseline of %g m; is the unit right?",
                       rig->baseline_m);
    if ((rig->has_right && !ws_is_rotation(rig->right_from_left.rotation)) ||
        (rig->has_lidar && !ws_is_rotation(rig->camera_from_lidar.rotation)))
        return ws_fail(WS_ERR_FORMAT,
                       "the matrix that turns one sensor to the other is no rotation");
    double reach_m = ws_vec3_length(rig->reference_offset) +
                     (rig->has_lidar ? ws_vec3_length(rig->camera_from_lidar.translation) : 0);
    if (!(reach_m + fabs(rig->doffs_px) < FURTHEST_M))
        return ws_fail(WS_ERR_FORMAT, "an offset between its sensors is far too large");
    const ws_placement *m = &rig->mount;
    if (rig->has_mount && !(m->z > 0 && m->z + fabs(m->x) + fabs(m->y) + fabs(m->roll_deg) +
                                                fabs(m->pitch_deg) + fabs(m->yaw_deg) <
                                            FURTHEST_M))
        return ws_fail(WS_ERR_FORMAT, "the mount is not above the road, or its pose is damaged");
    return rig->has_right ? check_camera(files, &rig->right) : WS_OK;
}

static ws_status interpret(const ws_rig_files *files, ws_rig *rig)
{
    for (size_t i = 0; i < WS_COUNT_OF(READERS); i++) {
        *rig = (ws_rig){0};
        memset(files->used, 0, files->count * sizeof *files->used);
        ws_status status = READERS[i](files, rig);
        if (status != WS_END)
            return status == WS_OK ? check_rig(files, rig) : status;
    }
    return ws_fail(WS_ERR_FORMAT, "not a calibration of a known kind; calib(1) lists them");
}

static ws_status check_request(const ws_calibration_request *request)
{
    ws_lens lens;
    if (request->lens && ws_lens_named(request->lens, &lens) != WS_OK)
        return ws_in_context(WS_ERR_ARGUMENT, "--lens");
    if (request->unit && isnan(ws_unit_named(request->unit)))
        return ws_fail(WS_ERR_ARGUMENT,
                       "--unit is m, dm, cm, mm, in, or a number of metres, not '%s'",
                       request->unit);
    return WS_OK;
}

ws_status ws_calibration_read(const char *const *paths, size_t path_count,
                              const ws_calibration_request *request, ws_rig *rig)
{
    WS_TRY(check_request(request));
    if (path_count < 1 || path_count > WS_MAX_RIG_FILES)
        return ws_fail(WS_ERR_ARGUMENT, "a rig takes 1 to %d files, not %zu", WS_MAX_RIG_FILES,
                       path_count);
    bool used[WS_MAX_RIG_FILES] = {false};
    ws_rig_files files = {.count = path_count, .request = request, .used = used};
    ws_text text = {0};
    char *name = NULL;
    ws_status status = WS_OK;
    for (size_t i = 0; i < path_count && status == WS_OK; i++) {
        status = ws_format(&name, "%s%s%s", i ? name : "", i ? " and " : "", paths[i]);
        if (status == WS_OK)
            status = ws_text_read(paths[i], WS_DOCUMENT_MAX_BYTES, &text);
        if (status == WS_OK)
            status = ws_in_context(ws_document_parse(text.items, &files.documents[i]), paths[i]);
    }
    files.name = name;
    if (status == WS_OK)
        status = ws_in_context(interpret(&files, rig), name);
    for (size_t i = 0; i < path_count && status == WS_OK; i++)
        if (!used[i])
            status = ws_fail(WS_ERR_FORMAT,
                             "%s: does not belong to the same rig as %s, or adds nothing to it",
                             paths[i], paths[i == 0]);
    for (size_t i = 0; i < path_count; i++)
        cJSON_Delete(files.documents[i]);
    WS_RELEASE(&text);
    free(name);
    return status;
}
