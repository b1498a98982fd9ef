/* ROS camera_info, Kalibr camera chains, EuRoC sensors, and the MEI model's files. */
#include "base/text.h"
#include "formats/calibrations/family.h"

static ws_status read_ros_camera(const ws_rig_files *files, const cJSON *file, ws_camera *camera,
                                 ws_mat3 *rectifying, double *projection)
{
    double matrix[9];
    WS_TRY(ws_take_numbers(file, "camera_matrix", 9, matrix));
    WS_TRY(ws_take_numbers(file, "rectification_matrix", 9, &rectifying->m[0][0]));
    WS_TRY(ws_take_numbers(file, "projection_matrix", 12, projection));
    ws_set_intrinsics(matrix, 3, camera);
    ws_set_size(ws_json_number(file, "image_width", 0), ws_json_number(file, "image_height", 0),
                camera);
    return ws_take_distortion(files, ws_find_key(file, "distortion_coefficients"),
                              ws_json_text(file, "distortion_model"), camera);
}

ws_status ws_read_ros_rig(const ws_rig_files *files, ws_rig *rig)
{
    if (!ws_find_key(files->documents[0], "rectification_matrix"))
        return WS_END;
    ws_mat3 rectifying[2];
    double p[2][12];
    WS_TRY(read_ros_camera(files, files->documents[0], &rig->camera, &rectifying[0], p[0]));
    if (files->count == 1)
        return WS_OK;
    WS_TRY(read_ros_camera(files, files->documents[1], &rig->right, &rectifying[1], p[1]));
    if (p[0][3] == p[1][3])
        return ws_fail(
            WS_ERR_FORMAT,
            "the projection matrices hold no baseline; are these a left and a right camera?");
    if (ws_same_text(files->request->camera, "rectified")) {
        ws_join_projections(files, p[0], p[1], rig);
        return WS_OK;
    }
    ws_pose shift = {WS_POSE_IDENTITY.rotation, {(p[1][3] - p[0][3]) / p[0][0], 0, 0}};
    ws_pose rectified = ws_pose_compose(shift, (ws_pose){.rotation = rectifying[0]});
    ws_join_cameras(
        files, ws_pose_compose((ws_pose){.rotation = ws_mat3_transpose(rectifying[1])}, rectified),
        rig);
    return WS_OK;
}

/* Kalibr and EuRoC describe a camera alike. */
static ws_status read_chain_camera(const ws_rig_files *files, const cJSON *node, ws_camera *camera)
{
    const char *model = ws_json_text(node, "camera_model");
    bool omni = ws_same_text(model, "omni");
    if (model && !omni && !ws_same_text(model, "pinhole"))
        return ws_fail(WS_ERR_FORMAT, "camera_model '%.40s' is neither pinhole nor omni", model);
    double values[5] = {0}, size[2];
    WS_TRY(ws_take_numbers(node, "intrinsics", 4 + omni, values + !omni));
    WS_TRY(ws_take_numbers(node, "resolution", 2, size));
    *camera = (ws_camera){
        .xi = values[0], .fx = values[1], .fy = values[2], .cx = values[3], .cy = values[4]};
    ws_set_size(size[0], size[1], camera);
    return ws_take_distortion(files, ws_find_key(node, "distortion_coeffs|distortion_coefficients"),
                              omni ? "mei" : ws_json_text(node, "distortion_model"), camera);
}

/* From each camera's pose on the same body. */
static ws_status join_by_body(const ws_rig_files *files, const cJSON *first, const cJSON *second,
                              const char *keys, bool to_body, ws_rig *rig)
{
    ws_pose a, b;
    WS_TRY(ws_take_pose(first, keys, &a));
    WS_TRY(ws_take_pose(second, keys, &b));
    ws_join_cameras(files,
                    to_body ? ws_pose_compose(ws_pose_inverse(b), a)
                            : ws_pose_compose(b, ws_pose_inverse(a)),
                    rig);
    return WS_OK;
}

ws_status ws_read_kalibr_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *first = ws_find_in_files(files, "cam0"), *second = ws_find_in_files(files, "cam1");
    if (!cJSON_IsObject(first))
        return WS_END;
    WS_TRY(ws_in_context(read_chain_camera(files, first, &rig->camera), "cam0"));
    if (!second)
        return WS_OK;
    WS_TRY(ws_in_context(read_chain_camera(files, second, &rig->right), "cam1"));
    if (!ws_find_key(second, "T_cn_cnm1"))
        return join_by_body(files, first, second, "T_cam_imu|T_imu_cam",
                            !ws_find_key(first, "T_cam_imu"), rig);
    ws_pose second_from_first;
    WS_TRY(ws_take_pose(second, "T_cn_cnm1", &second_from_first));
    ws_join_cameras(files, second_from_first, rig);
    return WS_OK;
}

ws_status ws_read_euroc_rig(const ws_rig_files *files, ws_rig *rig)
{
    if (!ws_find_key(files->documents[0], "T_BS"))
        return WS_END;
    WS_TRY(read_chain_camera(files, files->documents[0], &rig->camera));
    if (files->count == 1)
        return WS_OK;
    WS_TRY(read_chain_camera(files, files->documents[1], &rig->right));
    return join_by_body(files, files->documents[0], files->documents[1], "T_BS", true, rig);
}

/* CamOdoCal's YAML, which KITTI-360 ships, has three groups; JSON copies have one. */
ws_status ws_read_mei_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = files->documents[0],
                *mirror = ws_find_key(file, "mirror_parameters|cam_params");
    if (!ws_find_key(mirror, "xi"))
        return WS_END;
    ws_camera *camera = &rig->camera;
    double *k = camera->distortion;
    camera->lens = WS_LENS_MEI;
    ws_set_size(ws_json_number(file, "image_width", 0), ws_json_number(file, "image_height", 0),
                camera);
    WS_TRY(ws_take_numbers(mirror, "xi", 1, &camera->xi));
    WS_TRY(ws_take_scalars(ws_find_key(file, "distortion_parameters|cam_params"), "k1 k2 p1 p2",
                           (double *[]){k, k + 1, k + 2, k + 3}));
    return ws_take_scalars(ws_find_key(file, "projection_parameters|cam_params"),
                           "gamma1|fx gamma2|fy u0|cx v0|cy",
                           (double *[]){&camera->fx, &camera->fy, &camera->cx, &camera->cy});
}
