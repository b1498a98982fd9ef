#include "formats/calibrations/family.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"

const char *const ws_lens_names[] = {"pinhole", "fisheye", "radial_poly", "mei", "spherical", NULL};

static const cJSON *find_one(const cJSON *object, const char *key, size_t length)
{
    for (const cJSON *item = cJSON_IsObject(object) ? object->child : NULL; item; item = item->next)
        if (strncasecmp(item->string, key, length) == 0 && !item->string[length])
            return item;
    return NULL;
}

const cJSON *ws_find_key(const cJSON *object, const char *keys)
{
    for (size_t length;; keys += length + 1) {
        length = strcspn(keys, "|");
        const cJSON *item = find_one(object, keys, length);
        if (item || !keys[length])
            return item;
    }
}

static const cJSON *file_with(const ws_rig_files *files, const char *keys)
{
    for (size_t i = 0; i < files->count; i++)
        if (ws_find_key(files->documents[i], keys))
            return files->documents[i];
    return NULL;
}

const cJSON *ws_find_in_files(const ws_rig_files *files, const char *keys)
{
    return ws_find_key(file_with(files, keys), keys);
}

ws_status ws_take_numbers(const cJSON *object, const char *keys, int count, double *values)
{
    const cJSON *node = ws_find_key(object, keys);
    if (!node)
        return ws_fail(WS_ERR_FORMAT, "'%.*s' is missing", (int)strcspn(keys, "|"), keys);
    if (ws_document_numbers(node, values, count) != count)
        return ws_fail(WS_ERR_FORMAT, "'%s' should be %d number%s", node->string, count,
                       count > 1 ? "s" : "");
    return WS_OK;
}

ws_status ws_take_from_files(const ws_rig_files *files, const char *keys, int count, double *values)
{
    return ws_take_numbers(file_with(files, keys), keys, count, values);
}

ws_status ws_take_scalars(const cJSON *object, const char *keys, double *const *values)
{
    while (*keys) {
        char key[64];
        int length = (int)strcspn(keys, " ");
        snprintf(key, sizeof key, "%.*s", length, keys);
        WS_TRY(ws_take_numbers(object, key, 1, *values++));
        keys += length + (keys[length] == ' ');
    }
    return WS_OK;
}

ws_status ws_take_pose(const cJSON *object, const char *keys, ws_pose *pose)
{
    double rows[16];
    if (ws_document_numbers(ws_find_key(object, keys), rows, 16) != 16)
        WS_TRY(ws_take_numbers(object, keys, 12, rows));
    *pose = ws_pose_from_rows(rows);
    return WS_OK;
}

void ws_set_intrinsics(const double *matrix, int columns, ws_camera *camera)
{
    camera->fx = matrix[0], camera->cx = matrix[2];
    camera->fy = matrix[columns + 1], camera->cy = matrix[columns + 2];
}

void ws_set_size(double width, double height, ws_camera *camera)
{
    const double LARGEST = 1e6;
    if (width >= 1 && height >= 1 && width < LARGEST && height < LARGEST)
        camera->width = (int)lround(width), camera->height = (int)lround(height);
}

ws_status ws_lens_named(const char *name, ws_lens *lens)
{
    static const char *const ALIASES[][6] = {
        [WS_LENS_PINHOLE] = {"plumb_bob", "rational_polynomial", "radtan", "radial-tangential",
                             "none"},
        [WS_LENS_FISHEYE] = {"equidistant", "equi", "kannala_brandt", "opencv_fisheye"},
        [WS_LENS_RADIAL_POLY] = {"radial-poly", "woodscape"},
        [WS_LENS_MEI] = {"omni"},
        [WS_LENS_SPHERICAL] = {NULL},
    };
    for (*lens = 0; ws_lens_names[*lens]; ++*lens) {
        bool named = strcasecmp(name, ws_lens_names[*lens]) == 0;
        for (const char *const *alias = ALIASES[*lens]; *alias; alias++)
            named |= strcasecmp(name, *alias) == 0;
        if (named)
            return WS_OK;
    }
    return ws_fail(WS_ERR_FORMAT,
                   "lens model '%.40s' is none of pinhole, fisheye, radial_poly, mei and spherical",
                   name);
}

/* OpenCV's fisheye model has four terms, and so has the shortest of its pinhole ones. */
static ws_status infer_lens(const ws_rig_files *files, ws_camera *camera)
{
    const double WIDEST_PINHOLE = 1.2, NARROWEST_FISHEYE = 0.9, LARGEST_TANGENTIAL = 0.02;
    double half_view = fmax(camera->cx / camera->fx, camera->cy / camera->fy);
    bool tangential =
        fmax(fabs(camera->distortion[2]), fabs(camera->distortion[3])) < LARGEST_TANGENTIAL;
    if (half_view > WIDEST_PINHOLE)
        camera->lens = WS_LENS_FISHEYE;
    else if (half_view > NARROWEST_FISHEYE || !tangential)
        return ws_fail(
            WS_ERR_FORMAT,
            "four distortion terms could be either model's; give --lens pinhole or --lens fisheye");
    ws_notice("%s: names no lens model; by its four terms and its field of view it is taken as %s "
              "(see --lens)",
              files->name, ws_lens_names[camera->lens]);
    return WS_OK;
}

ws_status ws_take_distortion(const ws_rig_files *files, const cJSON *node, const char *stated,
                             ws_camera *camera)
{
    int count = node ? ws_document_numbers(node, camera->distortion, WS_MAX_DISTORTION_TERMS) : 0;
    if (count < 0)
        return ws_fail(WS_ERR_FORMAT, "'%s' should be up to %d numbers", node->string,
                       WS_MAX_DISTORTION_TERMS);
    const char *name = files->request->lens ? files->request->lens : stated;
    if (name)
        return ws_lens_named(name, &camera->lens);
    return count == 4 && !ws_camera_is_ideal(camera) ? infer_lens(files, camera) : WS_OK;
}

ws_status ws_requested_unit(const ws_rig_files *files, double *unit_m)
{
    static const char *const UNITS[] = {"m", "dm", "cm", "mm"};
    const char *unit = files->request->unit;
    *unit_m = NAN;
    for (size_t i = 0; i < WS_COUNT_OF(UNITS); i++)
        if (ws_same_text(unit, UNITS[i]))
            *unit_m = pow(10, -(double)i);
    return unit && isnan(*unit_m)
               ? ws_fail(WS_ERR_ARGUMENT, "--unit is m, dm, cm or mm, not '%s'", unit)
               : WS_OK;
}

static void tell_of_swap(const ws_rig_files *files)
{
    ws_notice("%s: the first camera is the right one, so the second is taken as the left",
              files->name);
}

void ws_join_cameras(const ws_rig_files *files, ws_pose second_from_first, ws_rig *rig)
{
    rig->has_right = true;
    rig->right_from_left = second_from_first;
    rig->baseline_m = ws_vec3_length(second_from_first.translation);
    if (second_from_first.translation.x <= 0)
        return;
    tell_of_swap(files);
    ws_camera first = rig->camera;
    rig->camera = rig->right;
    rig->right = first;
    rig->right_from_left = ws_pose_inverse(second_from_first);
}

void ws_join_projections(const ws_rig_files *files, const double *first, const double *second,
                         ws_rig *rig)
{
    bool swapped = second[3] > first[3];
    if (swapped)
        tell_of_swap(files);
    const double *left = swapped ? second : first, *right = swapped ? first : second;
    ws_camera *camera = &rig->camera;
    *camera = (ws_camera){.width = camera->width, .height = camera->height};
    ws_set_intrinsics(left, 4, camera);
    rig->baseline_m = (left[3] - right[3]) / left[0];
    rig->doffs_px = right[2] - left[2];
    rig->reference_offset = (ws_vec3){(left[3] - camera->cx * left[11]) / camera->fx,
                                      (left[7] - camera->cy * left[11]) / camera->fy, left[11]};
}

void ws_set_mount(ws_pose vehicle_from_camera, ws_rig *rig)
{
    rig->has_mount = true;
    rig->mount = ws_mount_from_pose(vehicle_from_camera);
}
