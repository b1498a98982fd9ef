/* KITTI's five dialects: object, odometry, road, tracking and raw. */
#include <string.h>
#include <strings.h>

#include "formats/calibrations/family.h"

typedef struct {
    char text[48];
} key_list;

/* The pattern, with the camera's number in place of each '#'. */
static key_list keys_for(const char *pattern, int camera)
{
    key_list keys;
    snprintf(keys.text, sizeof keys.text, "%s", pattern);
    for (char *mark = keys.text; (mark = strchr(mark, '#'));)
        *mark = (char)('0' + camera);
    return keys;
}

static ws_status take_pose(const cJSON *file, const char *rotation, const char *translation,
                           ws_pose *pose)
{
    double t[3];
    WS_TRY(ws_take_numbers(file, rotation, 9, &pose->rotation.m[0][0]));
    WS_TRY(ws_take_numbers(file, translation, 3, t));
    pose->translation = (ws_vec3){t[0], t[1], t[2]};
    return WS_OK;
}

static void take_size(const ws_rig_files *files, const char *keys, ws_camera *camera)
{
    double size[2];
    if (ws_document_numbers(ws_find_in_files(files, keys), size, 2) == 2)
        ws_set_size(size[0], size[1], camera);
}

/* The raw drives' calib_velo_to_cam.txt and calib_imu_to_velo.txt have the same keys. The latter
 * hardly turns the axes, and is of no use here. */
static ws_status read_raw_lidar(const ws_rig_files *files, ws_rig *rig)
{
    const double ALIGNED = 0.9;
    for (size_t i = 0; i < files->count; i++) {
        if (!ws_find_key(files->documents[i], "T"))
            continue;
        ws_pose pose;
        WS_TRY(take_pose(ws_rig_file(files, i), "R", "T", &pose));
        if (pose.rotation.m[0][0] > ALIGNED && pose.rotation.m[2][2] > ALIGNED)
            continue;
        if (rig->has_lidar)
            return ws_fail(WS_ERR_FORMAT, "two of these files place the lidar");
        rig->has_lidar = true;
        rig->camera_from_lidar = pose;
    }
    return WS_OK;
}

/* The files take the lidar to camera 0, before rectification. */
static ws_status read_lidar(const ws_rig_files *files, ws_pose camera_from_reference, ws_rig *rig)
{
    const char *const MATRIX = "Tr_velo_to_cam|Tr_velo_cam|Tr";
    const cJSON *file = ws_file_with(files, MATRIX);
    rig->has_lidar = file;
    WS_TRY(file ? ws_take_pose(file, MATRIX, &rig->camera_from_lidar) : read_raw_lidar(files, rig));
    if (rig->has_lidar)
        rig->camera_from_lidar = ws_pose_compose(camera_from_reference, rig->camera_from_lidar);
    return WS_OK;
}

static ws_status read_unrectified(const ws_rig_files *files, int left, ws_rig *rig)
{
    const cJSON *file = ws_file_with(files, keys_for("K_0#", left).text);
    ws_camera *cameras[] = {&rig->camera, &rig->right};
    ws_pose from_reference[2];
    for (int i = 0, number = left; i < 2; i++, number++) {
        WS_TRY(ws_take_intrinsics(files, file, keys_for("K_0#", number).text, cameras[i]));
        WS_TRY(ws_take_numbers(file, keys_for("D_0#", number).text, 5, cameras[i]->distortion));
        WS_TRY(take_pose(file, keys_for("R_0#", number).text, keys_for("T_0#", number).text,
                         &from_reference[i]));
        take_size(files, keys_for("S_0#", number).text, cameras[i]);
    }
    ws_join_cameras(files, ws_pose_compose(from_reference[1], ws_pose_inverse(from_reference[0])),
                    rig);
    return read_lidar(files, from_reference[0], rig);
}

static ws_status read_rectified(const ws_rig_files *files, int left, ws_rig *rig)
{
    const char *const RECTIFYING = "R0_rect|R_rect|R_rect_00";
    double p[2][12];
    for (int i = 0; i < 2; i++)
        WS_TRY(ws_take_from_files(files, keys_for("P#|P_rect_0#", left + i).text, 12, p[i]));
    take_size(files, keys_for("S_rect_0#", left).text, &rig->camera);
    WS_TRY(ws_join_projections(files, p[0], p[1], rig));
    ws_pose from_reference = {WS_POSE_IDENTITY.rotation, rig->reference_offset};
    if (ws_find_in_files(files, RECTIFYING))
        WS_TRY(ws_take_from_files(files, RECTIFYING, 9, &from_reference.rotation.m[0][0]));
    return read_lidar(files, from_reference, rig);
}

ws_status ws_read_kitti_rig(const ws_rig_files *files, ws_rig *rig)
{
    static const char *const CAMERAS[] = {"gray", "gray-raw", "color", "color-raw"};
    /* OpenCV has a P1 and a P2 too, beside its distortion terms. */
    if (!ws_find_in_files(files, "P0|P3|P_rect_00|P_rect_02") &&
        (!cJSON_IsArray(ws_find_in_files(files, "P2")) || ws_find_in_files(files, "D1|R1")))
        return WS_END;
    const char *name = files->request->camera;
    if (!name)
        name = ws_find_in_files(files, "P2|P_rect_02") ? "color" : "gray";
    size_t choice = 0;
    while (choice < WS_COUNT_OF(CAMERAS) && strcasecmp(name, CAMERAS[choice]) != 0)
        choice++;
    if (choice == WS_COUNT_OF(CAMERAS))
        return ws_fail(WS_ERR_ARGUMENT,
                       "its cameras are gray and color (or gray-raw and color-raw), not '%s'",
                       name);
    int left = choice < 2 ? 0 : 2;
    ws_camera raw = {0};
    take_size(files, keys_for("S_0#", left).text, &raw);
    bool raw_size =
        raw.width && raw.width == files->request->width && raw.height == files->request->height;
    if (raw_size && choice % 2 == 0)
        ws_notice("%s: by their size, the images are taken as not yet rectified", files->name);
    return raw_size || choice % 2 ? read_unrectified(files, left, rig)
                                  : read_rectified(files, left, rig);
}
