/* Our own JSON, both ways. */
#include <string.h>

#include "formats/calibrations/family.h"
#include "formats/record.h"

enum { DECIMALS = 12 };
static const double BASELINE_TOLERANCE = 0.01;

/* A misspelt key would otherwise count as 0. `known` has a '|' on both sides of each. */
static void tell_of_unknown_keys(const ws_rig_files *files, const cJSON *node, const char *known)
{
    for (const cJSON *item = cJSON_IsObject(node) ? node->child : NULL; item; item = item->next) {
        char key[48];
        snprintf(key, sizeof key, "|%s|", item->string);
        if (!strcasestr(known, key))
            ws_notice("%s: passing over '%.40s', which wayside-calibration(5) does not have there",
                      files->name, item->string);
    }
}

static ws_status read_optional(const cJSON *node, const char *key, double *value)
{
    const cJSON *item = ws_find_key(node, key);
    return item && !cJSON_IsNull(item) ? ws_take_numbers(node, key, 1, value) : WS_OK;
}

static ws_status read_size(const cJSON *node, ws_camera *camera)
{
    double width = 0, height = 0;
    WS_TRY(read_optional(node, "width", &width));
    WS_TRY(read_optional(node, "height", &height));
    ws_set_size(width, height, camera);
    return camera->width || (width == 0 && height == 0)
               ? WS_OK
               : ws_fail(WS_ERR_FORMAT, "no image is %gx%g", width, height);
}

static ws_status read_camera(const ws_rig_files *files, const cJSON *node, ws_camera *camera)
{
    tell_of_unknown_keys(files, node,
                         "|model|width|height|fx|fy|cx|cy|xi|distortion|rotation|translation|");
    WS_TRY(ws_take_scalars(node, "fx fy cx cy",
                           (double *[]){&camera->fx, &camera->fy, &camera->cx, &camera->cy}));
    WS_TRY(read_size(node, camera));
    const char *model = cJSON_GetStringValue(ws_find_key(node, "model"));
    WS_TRY(ws_take_distortion(files, ws_find_key(node, "distortion"), model ? model : "pinhole",
                              camera));
    return camera->lens == WS_LENS_MEI ? ws_take_numbers(node, "xi", 1, &camera->xi) : WS_OK;
}

static ws_status read_vector(const cJSON *node, const char *key, ws_vec3 *vector)
{
    double v[3];
    WS_TRY(ws_take_numbers(node, key, 3, v));
    *vector = (ws_vec3){v[0], v[1], v[2]};
    return WS_OK;
}

static ws_status read_pose(const cJSON *node, ws_pose *pose)
{
    WS_TRY(ws_take_numbers(node, "rotation", 9, &pose->rotation.m[0][0]));
    return read_vector(node, "translation", &pose->translation);
}

static ws_status read_mount(const cJSON *node, ws_placement *mount)
{
    WS_TRY(ws_take_numbers(node, "z", 1, &mount->z));
    WS_TRY(read_optional(node, "x", &mount->x));
    WS_TRY(read_optional(node, "y", &mount->y));
    WS_TRY(read_optional(node, "roll", &mount->roll_deg));
    WS_TRY(read_optional(node, "pitch", &mount->pitch_deg));
    return read_optional(node, "yaw", &mount->yaw_deg);
}

ws_status ws_read_own_rig(const ws_rig_files *files, ws_rig *rig)
{
    const cJSON *file = ws_rig_file(files, 0), *right = ws_find_key(file, "right");
    const cJSON *mount = ws_find_key(file, "mount"), *lidar = ws_find_key(file, "lidar");
    bool has_camera = cJSON_IsObject(ws_find_key(file, "camera"));
    if (has_camera || cJSON_IsNumber(ws_json_get(file, "schema")))
        WS_TRY(ws_json_check_schema(file, WS_CALIBRATION_SCHEMA, false));
    if (!has_camera)
        return WS_END;
    tell_of_unknown_keys(
        files, file,
        "|schema|$schema|comment|baseline|doffs|camera|right|mount|lidar|referenceOffset|");
    tell_of_unknown_keys(files, mount, "|x|y|z|roll|pitch|yaw|");
    WS_TRY(ws_in_context(read_camera(files, ws_find_key(file, "camera"), &rig->camera), "camera"));
    WS_TRY(read_optional(file, "baseline", &rig->baseline_m));
    WS_TRY(read_optional(file, "doffs", &rig->doffs_px));
    if (ws_find_key(file, "referenceOffset"))
        WS_TRY(read_vector(file, "referenceOffset", &rig->reference_offset));
    rig->has_mount = mount && !cJSON_IsNull(mount);
    if (rig->has_mount)
        WS_TRY(ws_in_context(read_mount(mount, &rig->mount), "mount"));
    rig->has_lidar = lidar;
    if (lidar)
        WS_TRY(ws_in_context(read_pose(lidar, &rig->camera_from_lidar), "lidar"));
    if (!right)
        return WS_OK;
    ws_pose right_from_left;
    WS_TRY(ws_in_context(read_camera(files, right, &rig->right), "right"));
    WS_TRY(ws_in_context(read_pose(right, &right_from_left), "right"));
    double stated_m = rig->baseline_m;
    ws_join_cameras(files, right_from_left, rig);
    if (stated_m != 0 && fabs(stated_m / rig->baseline_m - 1) > BASELINE_TOLERANCE)
        return ws_fail(WS_ERR_FORMAT,
                       "the baseline is %g, and the right camera's translation %g long", stated_m,
                       rig->baseline_m);
    return WS_OK;
}

static ws_status put_camera(cJSON *json, const char *key, const ws_camera *camera)
{
    cJSON *node;
    WS_TRY(ws_json_object_at(json, key, &node));
    WS_TRY(ws_json_put_text(node, "model", ws_lens_names[camera->lens]));
    if (camera->width) {
        WS_TRY(ws_json_put_number(node, "width", camera->width, 0));
        WS_TRY(ws_json_put_number(node, "height", camera->height, 0));
    }
    static const char *const KEYS[] = {"fx", "fy", "cx", "cy", "xi"};
    const double values[] = {camera->fx, camera->fy, camera->cx, camera->cy, camera->xi};
    for (int i = 0; i < 4 + (camera->lens == WS_LENS_MEI); i++)
        WS_TRY(ws_json_put_number(node, KEYS[i], values[i], DECIMALS - 3));
    size_t terms = WS_MAX_DISTORTION_TERMS;
    while (terms && camera->distortion[terms - 1] == 0)
        terms--;
    return terms ? ws_json_put_numbers(node, "distortion", camera->distortion,
                                       terms < 4 ? 4 : terms, DECIMALS)
                 : WS_OK;
}

static ws_status put_vector(cJSON *node, const char *key, ws_vec3 v)
{
    return ws_json_put_numbers(node, key, (const double[]){v.x, v.y, v.z}, 3, DECIMALS);
}

static ws_status put_pose(cJSON *json, const char *key, const ws_pose *pose)
{
    cJSON *node;
    WS_TRY(ws_json_object_at(json, key, &node));
    WS_TRY(ws_json_put_numbers(node, "rotation", &pose->rotation.m[0][0], 9, DECIMALS));
    return put_vector(node, "translation", pose->translation);
}

static ws_status put_rig(const ws_rig *rig, cJSON *json)
{
    ws_placement mount = rig->mount;
    WS_TRY(ws_json_put_number(json, "schema", WS_CALIBRATION_SCHEMA, 0));
    if (rig->baseline_m > 0)
        WS_TRY(ws_json_put_number(json, "baseline", rig->baseline_m, DECIMALS - 3));
    if (rig->doffs_px != 0)
        WS_TRY(ws_json_put_number(json, "doffs", rig->doffs_px, DECIMALS - 3));
    WS_TRY(put_camera(json, "camera", &rig->camera));
    if (rig->has_right) {
        WS_TRY(put_camera(json, "right", &rig->right));
        WS_TRY(put_pose(json, "right", &rig->right_from_left));
    }
    if (rig->has_mount)
        WS_TRY(ws_record_put_placement(json, "mount", &mount));
    if (rig->has_lidar)
        WS_TRY(put_pose(json, "lidar", &rig->camera_from_lidar));
    return ws_vec3_length(rig->reference_offset) > 0
               ? put_vector(json, "referenceOffset", rig->reference_offset)
               : WS_OK;
}

ws_status ws_calibration_to_json(const ws_rig *rig, cJSON **json)
{
    ws_status status = put_rig(rig, *json = cJSON_CreateObject());
    if (status != WS_OK) {
        cJSON_Delete(*json);
        *json = NULL;
    }
    return status;
}
