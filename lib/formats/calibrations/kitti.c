/* KITTI's five dialects: object, odometry, road, tracking and raw. */
#include <string.h>

#include "base/text.h"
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

static ws_status take_pose(const ws_rig_files *files, const char *rotation, const char *translation,
                           ws_pose *pose)
{
    double t[3];
    WS_TRY(ws_take_from_files(files, rotation, 9, &pose->rotation.m[0][0]));
    WS_TRY(ws_take_from_files(files, translation, 3, t));
    pose->translation = (ws_vec3){t[0], t[1], t[2]};
    return WS_OK;
}

static void take_size(const ws_rig_files *files, const char *keys, ws_camera *camera)
{
    double size[2];
    if (ws_document_numbers(ws_find_in_files(files, keys), size, 2) == 2)
        ws_set_size(size[0], size[1], camera);
}

static ws_status read_unrectified(const ws_rig_files *files, int left, ws_rig *rig)
{
    ws_camera *cameras[] = {&rig->camera, &rig->right};
    ws_pose from_reference[2];
    for (int i = 0; i < 2; i++) {
        double matrix[9];
        WS_TRY(ws_take_from_files(files, keys_for("K_0#", left + i).text, 9, matrix));
        WS_TRY(
            ws_take_from_files(files, keys_for("D_0#", left + i).text, 5, cameras[i]->distortion));
        WS_TRY(take_pose(files, keys_for("R_0#", left + i).text, keys_for("T_0#", left + i).text,
                         &from_reference[i]));
        ws_set_intrinsics(matrix, 3, cameras[i]);
        take_size(files, keys_for("S_0#", left + i).text, cameras[i]);
    }
    ws_join_cameras(files, ws_pose_compose(from_reference[1], ws_pose_inverse(from_reference[0])),
                    rig);
    return WS_OK;
}

static ws_status read_lidar(const ws_rig_files *files, ws_rig *rig)
{
    const char *const MATRIX = "Tr_velo_to_cam|Tr_velo_cam|Tr", *const RECTIFYING =
                                                                    "R0_rect|R_rect|R_rect_00";
    ws_pose from_lidar, rectifying = WS_POSE_IDENTITY;
    double rows[12];
    if (ws_find_in_files(files, MATRIX)) {
        WS_TRY(ws_take_from_files(files, MATRIX, 12, rows));
        from_lidar = ws_pose_from_rows(rows);
    } else if (ws_find_in_files(files, "T")) {
        WS_TRY(take_pose(files, "R", "T", &from_lidar));
    } else {
        return WS_OK;
    }
    if (ws_find_in_files(files, RECTIFYING))
        WS_TRY(ws_take_from_files(files, RECTIFYING, 9, &rectifying.rotation.m[0][0]));
    rectifying.translation = rig->reference_offset;
    rig->has_lidar = true;
    rig->camera_from_lidar = ws_pose_compose(rectifying, from_lidar);
    return WS_OK;
}

ws_status ws_read_kitti_rig(const ws_rig_files *files, ws_rig *rig)
{
    /* OpenCV has a P1 and a P2 too, as matrices with their shapes. */
    if (!cJSON_IsArray(ws_find_in_files(files, "P0|P_rect_00|P3|P_rect_02|P2")) &&
        !ws_find_in_files(files, "P0|P3"))
        return WS_END;
    const char *name = files->request->camera;
    if (!name)
        name = ws_find_in_files(files, "P2|P_rect_02") ? "color" : "gray";
    int left = ws_starts_with(name, "gray") ? 0 : 2;
    const char *form = name + (left ? strnlen(name, strlen("color")) : strlen("gray"));
    if ((left && !ws_starts_with(name, "color")) || (*form && strcmp(form, "-raw") != 0))
        return ws_fail(WS_ERR_ARGUMENT,
                       "its cameras are gray and color (or gray-raw and color-raw), not '%s'",
                       name);
    ws_camera raw = {0};
    take_size(files, keys_for("S_0#", left).text, &raw);
    if (*form ||
        (raw.width && raw.width == files->request->width && raw.height == files->request->height))
        return read_unrectified(files, left, rig);

    double projections[2][12];
    for (int i = 0; i < 2; i++)
        WS_TRY(
            ws_take_from_files(files, keys_for("P#|P_rect_0#", left + i).text, 12, projections[i]));
    take_size(files, keys_for("S_rect_0#", left).text, &rig->camera);
    ws_join_projections(files, projections[0], projections[1], rig);
    return read_lidar(files, rig);
}
