/* ROS camera_info, Kalibr camera chains, EuRoC sensors, and the MEI model's files. */
#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "formats/calibrations/family.h"

/* Under the names of a saved file, or of the message as `rostopic echo` prints it. */
static ws_status read_ros_camera(const ws_rig_files *files, const cJSON *file, ws_camera *camera,
                                 ws_mat3 *rectifying, double *projection)
{
    WS_TRY(ws_take_intrinsics(files, file, "camera_matrix|K", camera));
    WS_TRY(ws_take_numbers(file, "rectification_matrix|R", 9, &rectifying->m[0][0]));
    WS_TRY(ws_take_numbers(file, "projection_matrix|P", 12, projection));
    double width, height;
    WS_TRY(ws_take_scalars(file, "image_width|width image_height|height",
                           (double *[]){&width, &height}));
    ws_set_size(width, height, camera);
    const cJSON *terms = ws_find_key(file, "distortion_coefficients|D");
    if (!terms)
        return ws_fail(WS_ERR_FORMAT, "'distortion_coefficients' is missing");
    return ws_take_distortion(files, terms, ws_json_text(file, "distortion_model"), camera);
}

ws_status ws_read_ros_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = ws_rig_file(files, 0);
    if (!ws_find_key(file, "rectification_matrix") &&
        !(ws_find_key(file, "P") && ws_find_key(file, "distortion_model")))
        return WS_END;
    ws_mat3 rectifying[2];
    double p[2][12];
    WS_TRY(read_ros_camera(files, file, &rig->camera, &rectifying[0], p[0]));
    bool rectified = ws_same_text(files->request->camera, "rectified");
    if (files->count == 1)
        return rectified ? ws_join_projections(files, p[0], p[0], rig) : WS_OK;
    WS_TRY(read_ros_camera(files, ws_rig_file(files, 1), &rig->right, &rectifying[1], p[1]));
    if (p[0][3] == p[1][3])
        return ws_fail(
            WS_ERR_FORMAT,
            "the projection matrices hold no baseline; are these a left and a right camera?");
    if (rectified)
        return ws_join_projections(files, p[0], p[1], rig);
    ws_pose shift = {WS_POSE_IDENTITY.rotation, {(p[1][3] - p[0][3]) / p[0][0], 0, 0}};
    ws_pose shifted = ws_pose_compose(shift, (ws_pose){.rotation = rectifying[0]});
    ws_join_cameras(
        files, ws_pose_compose((ws_pose){.rotation = ws_mat3_transpose(rectifying[1])}, shifted),
        rig);
    return WS_OK;
}

/* Kalibr and EuRoC describe a camera alike. */
static ws_status read_chain_camera(const ws_rig_files *files, const cJSON *node, ws_camera *camera)
{
    const char *model = ws_json_text(node, "camera_model");
    bool omni = model && strcasecmp(model, "omni") == 0;
    if (model && !omni && strcasecmp(model, "pinhole") != 0)
        return ws_fail(WS_ERR_FORMAT, "camera_model '%.40s' is neither pinhole nor omni", model);
    const char *distortion = ws_json_text(node, "distortion_model");
    if (omni && ws_same_text(distortion, "equidistant"))
        return ws_fail(WS_ERR_FORMAT, "an omni camera is read with radtan distortion only");
    double values[5] = {0}, size[2];
    WS_TRY(ws_take_numbers(node, "intrinsics", 4 + omni, values + !omni));
    WS_TRY(ws_take_numbers(node, "resolution", 2, size));
    *camera = (ws_camera){
        .xi = values[0], .fx = values[1], .fy = values[2], .cx = values[3], .cy = values[4]};
    ws_set_size(size[0], size[1], camera);
    const cJSON *terms = ws_find_key(node, "distortion_coeffs|distortion_coefficients");
    if (!terms && !ws_same_text(distortion, "none"))
        return ws_fail(WS_ERR_FORMAT, "its distortion coefficients are missing");
    return ws_take_distortion(files, terms, omni ? "mei" : distortion, camera);
}

static const cJSON *chain_link(const ws_rig_files *files, int number)
{
    return ws_find_in_files(files, (char[]){'c', 'a', 'm', (char)('0' + number), '\0'});
}

/* In the frame of cam0 where the chain is linked, and otherwise in that of the IMU. */
static ws_status take_chain_pose(const ws_rig_files *files, int number, ws_pose *camera_from_base)
{
    const cJSON *node = chain_link(files, number);
    *camera_from_base = WS_POSE_IDENTITY;
    if (!ws_find_key(chain_link(files, 1), "T_cn_cnm1")) {
        WS_TRY(ws_take_pose(node, "T_cam_imu|T_imu_cam", camera_from_base));
        if (!ws_find_key(node, "T_cam_imu"))
            *camera_from_base = ws_pose_inverse(*camera_from_base);
        return WS_OK;
    }
    for (int i = 1; i <= number; i++) {
        ws_pose link;
        WS_TRY(ws_take_pose(chain_link(files, i), "T_cn_cnm1", &link));
        *camera_from_base = ws_pose_compose(link, *camera_from_base);
    }
    return WS_OK;
}

/* By a request such as "cam2" or "cam2,cam3". The second is -1 for a single camera. */
static ws_status choose_from_chain(const ws_rig_files *files, int chosen[2])
{
    const char *request = files->request->camera;
    if (!request || !ws_starts_with(request, "cam")) {
        chosen[0] = 0, chosen[1] = chain_link(files, 1) ? 1 : -1;
        if (chain_link(files, 2))
            ws_notice("%s: of its cameras, cam0,cam1 are used (see --camera)", files->name);
        return WS_OK;
    }
    bool pair = fnmatch("cam[0-9],cam[0-9]", request, 0) == 0;
    if (!pair && fnmatch("cam[0-9]", request, 0) != 0)
        return ws_fail(WS_ERR_ARGUMENT, "its cameras are named like cam0 or cam0,cam1, not '%s'",
                       request);
    chosen[0] = request[strlen("cam")] - '0';
    chosen[1] = pair ? request[strlen("cam0,cam")] - '0' : -1;
    return chain_link(files, chosen[0]) && (!pair || chain_link(files, chosen[1]))
               ? WS_OK
               : ws_fail(WS_ERR_ARGUMENT, "has no %s", request);
}

ws_status ws_read_kalibr_rig(const ws_rig_files *files, ws_rig *rig)
{
    if (!cJSON_IsObject(chain_link(files, 0)))
        return WS_END;
    int chosen[2];
    WS_TRY(choose_from_chain(files, chosen));
    if (chosen[1] < 0)
        return read_chain_camera(files, chain_link(files, chosen[0]), &rig->camera);
    ws_pose from_base[2];
    for (int i = 0; i < 2; i++) {
        const cJSON *node = chain_link(files, chosen[i]);
        WS_TRY(ws_in_context(read_chain_camera(files, node, i ? &rig->right : &rig->camera),
                             node->string));
        WS_TRY(ws_in_context(take_chain_pose(files, chosen[i], &from_base[i]), node->string));
    }
    ws_join_cameras(files, ws_pose_compose(from_base[1], ws_pose_inverse(from_base[0])), rig);
    return WS_OK;
}

ws_status ws_read_euroc_rig(const ws_rig_files *files, ws_rig *rig)
{
    if (!ws_find_key(ws_rig_file(files, 0), "T_BS"))
        return WS_END;
    if (files->count == 1)
        return read_chain_camera(files, ws_rig_file(files, 0), &rig->camera);
    ws_pose to_body[2];
    for (size_t i = 0; i < 2; i++) {
        WS_TRY(read_chain_camera(files, ws_rig_file(files, i), i ? &rig->right : &rig->camera));
        WS_TRY(ws_take_pose(ws_rig_file(files, i), "T_BS", &to_body[i]));
    }
    ws_join_cameras(files, ws_pose_compose(ws_pose_inverse(to_body[1]), to_body[0]), rig);
    return WS_OK;
}

/* CamOdoCal's YAML, which KITTI-360 ships, has three groups; JSON copies have one. */
ws_status ws_read_mei_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = ws_rig_file(files, 0),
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
