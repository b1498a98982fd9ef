/* Middlebury, Cityscapes and WoodScape. */
#include "base/numeric.h"
#include "formats/calibrations/family.h"

static const double MILLIMETRE = 1e-3;

ws_status ws_read_middlebury_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = ws_rig_file(files, 0);
    if (!ws_find_key(file, "cam0") || cJSON_IsObject(ws_find_key(file, "cam0")))
        return WS_END;
    WS_TRY(ws_take_intrinsics(files, file, "cam0", &rig->camera));
    WS_TRY(ws_take_scalars(file, "baseline doffs", (double *[]){&rig->baseline_m, &rig->doffs_px}));
    rig->baseline_m *= MILLIMETRE;
    ws_set_size(ws_json_number(file, "width", 0), ws_json_number(file, "height", 0), &rig->camera);
    return WS_OK;
}

static const cJSON *part_or_whole(const cJSON *file, const char *key)
{
    return ws_find_key(file, key) ? ws_find_key(file, key) : file;
}

ws_status ws_read_cityscapes_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *inner = part_or_whole(ws_rig_file(files, 0), "intrinsic");
    if (!ws_find_key(inner, "u0") || !ws_find_key(inner, "fx"))
        return WS_END;
    ws_camera *camera = &rig->camera;
    ws_placement *m = &rig->mount;
    WS_TRY(ws_take_scalars(inner, "fx fy u0 v0",
                           (double *[]){&camera->fx, &camera->fy, &camera->cx, &camera->cy}));
    WS_TRY(ws_take_scalars(part_or_whole(ws_rig_file(files, 0), "extrinsic"),
                           "baseline x y z roll pitch yaw",
                           (double *[]){&rig->baseline_m, &m->x, &m->y, &m->z, &m->roll_deg,
                                        &m->pitch_deg, &m->yaw_deg}));
    *m = (ws_placement){m->x,
                        m->y,
                        m->z,
                        ws_degrees(m->roll_deg),
                        ws_degrees(m->pitch_deg),
                        ws_degrees(m->yaw_deg)};
    rig->has_mount = true;
    return WS_OK;
}

ws_status ws_read_woodscape_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *inner = ws_find_key(ws_rig_file(files, 0), "intrinsic");
    const cJSON *outer = ws_find_key(ws_rig_file(files, 0), "extrinsic");
    if (!ws_find_key(inner, "cx_offset"))
        return WS_END;
    ws_camera *camera = &rig->camera;
    double *k = camera->distortion, width, height, q[4], t[3];
    WS_TRY(ws_take_scalars(inner, "k1 k2 k3 k4 width height cx_offset cy_offset aspect_ratio",
                           (double *[]){k, k + 1, k + 2, k + 3, &width, &height, &camera->cx,
                                        &camera->cy, &camera->fy}));
    const char *model = ws_json_text(inner, "model");
    WS_TRY(ws_lens_named(model ? model : "radial_poly", &camera->lens));
    camera->fx = 1;
    camera->cx += width / 2 - 0.5;
    camera->cy += height / 2 - 0.5;
    ws_set_size(width, height, camera);
    if (!outer)
        return WS_OK;
    WS_TRY(ws_take_numbers(outer, "quaternion", 4, q));
    WS_TRY(ws_take_numbers(outer, "translation", 3, t));
    ws_set_mount((ws_pose){ws_rotation_from_quaternion(q[0], q[1], q[2], q[3]), {t[0], t[1], t[2]}},
                 rig);
    return WS_OK;
}
