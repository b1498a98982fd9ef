/* Stereolabs' SN*.conf, which has a section for each camera at each resolution. */
#include <strings.h>

#include "formats/calibrations/family.h"

typedef struct {
    const char *name;
    int width, height;
} resolution;

static const resolution RESOLUTIONS[] = {
    {"2K", 2208, 1242}, {"FHD", 1920, 1080}, {"HD", 1280, 720}, {"VGA", 672, 376}};

static double optional(const cJSON *section, const char *key, const resolution *at)
{
    char keys[32];
    double value = 0;
    snprintf(keys, sizeof keys, "%s_%s|%s", key, at->name, key);
    return ws_document_numbers(ws_find_key(section, keys), &value, 1) == 1 ? value : 0;
}

static ws_status read_camera(const cJSON *file, const char *side, const resolution *at,
                             ws_camera *camera)
{
    static const char *const TERMS[] = {"k1", "k2", "p1", "p2", "k3"};
    char name[32];
    snprintf(name, sizeof name, "%s_CAM_%s", side, at->name);
    const cJSON *section = ws_find_key(file, name);
    *camera = (ws_camera){.width = at->width, .height = at->height};
    for (size_t i = 0; i < WS_COUNT_OF(TERMS); i++)
        camera->distortion[i] = optional(section, TERMS[i], at);
    return ws_in_context(
        ws_take_scalars(section, "fx fy cx cy",
                        (double *[]){&camera->fx, &camera->fy, &camera->cx, &camera->cy}),
        name);
}

static const resolution *choose(const ws_rig_files *files)
{
    const ws_calibration_request *request = files->request;
    for (const resolution *at = RESOLUTIONS; at < RESOLUTIONS + WS_COUNT_OF(RESOLUTIONS); at++) {
        if (request->camera && strcasecmp(request->camera, at->name) == 0)
            return at;
        if (!request->camera && request->width == at->width && request->height == at->height) {
            ws_notice("%s: by the images' size, its %s sections are used", files->name, at->name);
            return at;
        }
    }
    return NULL;
}

ws_status ws_read_zed_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = ws_rig_file(files, 0), *stereo = ws_find_key(file, "STEREO");
    if (!ws_find_key(file, "LEFT_CAM_2K|LEFT_CAM_FHD|LEFT_CAM_HD|LEFT_CAM_VGA"))
        return WS_END;
    const resolution *at = choose(files);
    if (!at)
        return ws_fail(WS_ERR_ARGUMENT,
                       "has several resolutions; give --camera 2K, FHD, HD or VGA");
    double baseline_mm;
    WS_TRY(read_camera(file, "LEFT", at, &rig->camera));
    WS_TRY(read_camera(file, "RIGHT", at, &rig->right));
    WS_TRY(ws_take_numbers(stereo, "Baseline", 1, &baseline_mm));
    ws_vec3 turn = {optional(stereo, "RX", at), optional(stereo, "CV", at),
                    optional(stereo, "RZ", at)};
    ws_vec3 shift_mm = {-baseline_mm, optional(stereo, "TY", at), optional(stereo, "TZ", at)};
    ws_join_cameras(files, (ws_pose){ws_rotation_from_vector(turn), ws_vec3_scale(shift_mm, 1e-3)},
                    rig);
    return WS_OK;
}
