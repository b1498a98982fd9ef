/* What programs save with OpenCV's FileStorage. The keys are habit, and neither the unit nor the
 * lens model is written down. */
#include "base/text.h"
#include "formats/calibrations/family.h"

/* Of the first camera and of the second. */
static const char *const MATRIX_KEYS[] = {
    "M1|K1|CM1|cameraMatrix1|camera_matrix_1|cameraMatrixL|K_left|KL|mtxL|left_camera_matrix|"
    "camera_matrix_left|camera_matrix|cameraMatrix|K|mtx",
    "M2|K2|CM2|cameraMatrix2|camera_matrix_2|cameraMatrixR|K_right|KR|mtxR|right_camera_matrix|"
    "camera_matrix_right",
};
static const char *const DISTORTION_KEYS[] = {
    "D1|distCoeffs1|dist_coeffs_1|distCoeffsL|D_left|DL|distL|left_distortion|dist_coeffs_left|"
    "dist_coeffs|distortion_coefficients|distCoeffs|D|dist",
    "D2|distCoeffs2|dist_coeffs_2|distCoeffsR|D_right|DR|distR|right_distortion|dist_coeffs_right",
};

/* "k1" and "k2" may also be distortion terms, which are plain numbers. */
static bool has_camera(const ws_rig_files *files, int index)
{
    const cJSON *matrix = ws_find_in_files(files, MATRIX_KEYS[index]);
    return matrix && !cJSON_IsNumber(matrix);
}

static void take_size(const ws_rig_files *files, ws_camera *camera)
{
    double size[2] = {0, 0};
    if (ws_document_numbers(ws_find_in_files(files, "resolution|image_size|imageSize|size"), size,
                            2) != 2) {
        ws_document_numbers(ws_find_in_files(files, "image_width|width"), &size[0], 1);
        ws_document_numbers(ws_find_in_files(files, "image_height|height"), &size[1], 1);
    }
    ws_set_size(size[0], size[1], camera);
}

static ws_status read_camera(const ws_rig_files *files, int index, const char *lens,
                             ws_camera *camera)
{
    WS_TRY(ws_take_intrinsics(files, ws_file_with(files, MATRIX_KEYS[index]), MATRIX_KEYS[index],
                              camera));
    take_size(files, camera);
    const cJSON *terms = ws_find_in_files(files, DISTORTION_KEYS[index]);
    if (!terms)
        return ws_fail(WS_ERR_FORMAT, "has no distortion terms; they are looked for as %s",
                       DISTORTION_KEYS[index]);
    if (ws_document_numbers(ws_find_in_files(files, index ? "xi2" : "xi1|xi"), &camera->xi, 1) == 1)
        lens = ws_lens_names[WS_LENS_MEI];
    return ws_take_distortion(files, terms, lens, camera);
}

static ws_status take_pose(const ws_rig_files *files, const char *rotation, const char *translation,
                           ws_pose *pose)
{
    double v[3];
    if (ws_document_numbers(ws_find_in_files(files, rotation), v, 3) == 3)
        pose->rotation = ws_rotation_from_vector((ws_vec3){v[0], v[1], v[2]});
    else
        WS_TRY(ws_take_from_files(files, rotation, 9, &pose->rotation.m[0][0]));
    WS_TRY(ws_take_from_files(files, translation, 3, v));
    pose->translation = (ws_vec3){v[0], v[1], v[2]};
    return WS_OK;
}

/* Baselines run from centimetres to a metre or two. What lies between that and the same in
 * millimetres could be centimetres, inches or squares of the chessboard. */
static ws_status unit_of_baseline(const ws_rig_files *files, double length, double *unit_m)
{
    const double LONGEST_M = 1.5, SHORTEST_MM = 40;
    *unit_m = ws_unit_named(files->request->unit);
    if (!isnan(*unit_m))
        return WS_OK;
    if (length > LONGEST_M && length < SHORTEST_MM)
        return ws_fail(WS_ERR_FORMAT,
                       "the baseline is %.4g in a unit that is not stated; give --unit m, cm, mm "
                       "or in, or the metres in one unit, such as a chessboard square's side",
                       length);
    *unit_m = length <= LONGEST_M ? 1 : 1e-3;
    ws_notice("%s: states no unit; a baseline of %.4g is taken as %s (see --unit)", files->name,
              length, length <= LONGEST_M ? "metres" : "millimetres");
    return WS_OK;
}

static ws_status read_pair(const ws_rig_files *files, ws_rig *rig)
{
    if (!ws_find_in_files(files, "R"))
        return ws_fail(WS_ERR_FORMAT,
                       "has two cameras but not R and T; give the file of extrinsics too");
    ws_pose second_from_first;
    double unit_m, p[2][12];
    WS_TRY(read_camera(files, 1, ws_lens_names[rig->camera.lens], &rig->right));
    WS_TRY(take_pose(files, "R", "T", &second_from_first));
    WS_TRY(unit_of_baseline(files, ws_vec3_length(second_from_first.translation), &unit_m));
    if (ws_same_text(files->request->camera, "rectified")) {
        WS_TRY(ws_take_from_files(files, "P1", 12, p[0]));
        WS_TRY(ws_take_from_files(files, "P2", 12, p[1]));
        WS_TRY(ws_join_projections(files, p[0], p[1], rig));
        rig->baseline_m *= unit_m;
        return WS_OK;
    }
    second_from_first.translation = ws_vec3_scale(second_from_first.translation, unit_m);
    ws_join_cameras(files, second_from_first, rig);
    return WS_OK;
}

/* A surround-view camera's pose over a ground frame with x right, y forward and z up. */
static ws_status read_ground_pose(const ws_rig_files *files, ws_rig *rig)
{
    const double LOWEST_M = 0.4;
    const ws_pose VEHICLE_FROM_GROUND = {{{{0, 1, 0}, {-1, 0, 0}, {0, 0, 1}}}, {0, 0, 0}};
    ws_pose camera_from_ground;
    WS_TRY(take_pose(files, "R_cam_ground", "t_cam_ground", &camera_from_ground));
    ws_pose pose = ws_pose_compose(VEHICLE_FROM_GROUND, ws_pose_inverse(camera_from_ground));
    double unit_m = ws_unit_named(files->request->unit);
    if (isnan(unit_m)) {
        unit_m = pow(10, -fmax(floor(log10(fabs(pose.translation.z) / LOWEST_M)), 0));
        ws_notice("%s: states no unit; it is taken as %g m, which puts the camera %.2f m high (see "
                  "--unit)",
                  files->name, unit_m, pose.translation.z * unit_m);
    }
    pose.translation = ws_vec3_scale(pose.translation, unit_m);
    ws_set_mount(pose, rig);
    return WS_OK;
}

/* The ray, in the camera frame, of a point or direction (u, v, w) of the top view. */
static ws_vec3 ray_of(const ws_vec3 *homography_rows, const ws_camera *undistorted, int axis)
{
    ws_vec3 pixel = ws_vec3_cross(homography_rows[(axis + 1) % 3], homography_rows[(axis + 2) % 3]);
    return (ws_vec3){(pixel.x - undistorted->cx * pixel.z) / undistorted->fx,
                     (pixel.y - undistorted->cy * pixel.z) / undistorted->fy, pixel.z};
}

/* A homography from an undistorted view to a top view, whose v runs towards the car. The columns of
 * its inverse are the ground's axes and origin, up to one scale. */
static ws_status read_top_view(const ws_rig_files *files, ws_rig *rig)
{
    const double USUAL_PIXEL_M = 0.01;
    double h[9], scale[2], shift[2], pixel_m = ws_unit_named(files->request->unit);
    WS_TRY(ws_take_from_files(files, "project_matrix", 9, h));
    WS_TRY(ws_take_from_files(files, "scale_xy", 2, scale));
    WS_TRY(ws_take_from_files(files, "shift_xy", 2, shift));
    const ws_camera *lens = &rig->camera;
    const ws_camera view = {.fx = lens->fx * scale[0],
                            .fy = lens->fy * scale[1],
                            .cx = lens->cx + shift[0],
                            .cy = lens->cy + shift[1]};
    const ws_vec3 rows[3] = {{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], h[8]}};
    ws_vec3 u = ray_of(rows, &view, 0), v = ray_of(rows, &view, 1), origin = ray_of(rows, &view, 2);
    ws_vec3 down = ws_vec3_unit(ws_vec3_cross(u, v));
    double height_px = ws_vec3_dot(down, origin) / sqrt(ws_vec3_length(u) * ws_vec3_length(v));
    ws_vec3 left = ws_vec3_scale(ws_vec3_unit(u), height_px > 0 ? -1 : 1),
            ahead = ws_vec3_cross(down, left);
    if (isnan(pixel_m)) {
        pixel_m = USUAL_PIXEL_M;
        ws_notice("%s: fixes the pose only up to scale; a pixel of its top view is taken as 1 cm "
                  "(see --unit)",
                  files->name);
    }
    ws_mat3 rotation = {
        {{ahead.x, ahead.y, ahead.z}, {left.x, left.y, left.z}, {-down.x, -down.y, -down.z}}};
    ws_set_mount((ws_pose){rotation, {0, 0, fabs(height_px) * pixel_m}}, rig);
    return WS_OK;
}

ws_status ws_read_opencv_rig(const ws_rig_files *files, ws_rig *rig)
{
    if (!has_camera(files, 0))
        return ws_find_in_files(files, "R") && ws_find_in_files(files, "T")
                   ? ws_fail(WS_ERR_FORMAT,
                             "has R and T but no cameras; give the file of intrinsics too")
                   : WS_END;
    const cJSON *stated = ws_find_in_files(files, "distortion_model");
    double is_fisheye = 0;
    ws_document_numbers(ws_find_in_files(files, "fisheye_model"), &is_fisheye, 1);
    WS_TRY(
        read_camera(files, 0, is_fisheye ? "fisheye" : cJSON_GetStringValue(stated), &rig->camera));
    if (has_camera(files, 1))
        return read_pair(files, rig);
    if (ws_find_in_files(files, "R") && ws_find_in_files(files, "T"))
        ws_notice("%s: has R and T, but is read as one camera; a second is looked for as %s",
                  files->name, MATRIX_KEYS[1]);
    if (ws_find_in_files(files, "R_cam_ground"))
        return read_ground_pose(files, rig);
    return ws_find_in_files(files, "project_matrix") ? read_top_view(files, rig) : WS_OK;
}
