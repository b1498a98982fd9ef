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

const cJSON *ws_rig_file(const ws_rig_files *files, size_t index)
{
    files->used[index] = true;
    return files->documents[index];
}

const cJSON *ws_file_with(const ws_rig_files *files, const char *keys)
{
    for (size_t i = 0; i < files->count; i++)
        if (ws_find_key(files->documents[i], keys))
            return ws_rig_file(files, i);
    return NULL;
}

const cJSON *ws_find_in_files(const ws_rig_files *files, const char *keys)
{
    return ws_find_key(ws_file_with(files, keys), keys);
}

ws_status ws_take_numbers(const cJSON *object, const char *keys, int count, double *values)
{
    const cJSON *node = ws_find_key(object, keys);
    if (!node)
        return ws_fail(WS_ERR_FORMAT, "'%.*s' is missing", (int)strcspn(keys, "|"), keys);
    if (ws_document_numbers(node, values, count) != count)
        return ws_fail(WS_ERR_FORMAT, "'%s' should be %d number%s", node->string, count,
                       count > 1 ? "s" : "");
    for (const cJSON *later = node->next; later; later = later->next)
        if (strcmp(later->string, node->string) == 0 && !cJSON_Compare(later, node, true))
            return ws_fail(WS_ERR_FORMAT, "'%s' is given twice, differently", node->string);
    return WS_OK;
}

ws_status ws_take_from_files(const ws_rig_files *files, const char *keys, int count, double *values)
{
    return ws_take_numbers(ws_file_with(files, keys), keys, count, values);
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

ws_status ws_take_intrinsics(const ws_rig_files *files, const cJSON *object, const char *keys,
                             ws_camera *camera)
{
    const double ROUNDING = 1e-6, NEGLIGIBLE_PX = 0.25;
    double m[9];
    WS_TRY(ws_take_numbers(object, keys, 9, m));
    if (fabs(m[6]) + fabs(m[7]) + fabs(m[8] - 1) > ROUNDING)
        return ws_fail(WS_ERR_FORMAT, "the last row of '%s' should be 0 0 1%s",
                       ws_find_key(object, keys)->string,
                       m[2] == 0 && m[5] == 0 ? "; it seems transposed, as MATLAB keeps it" : "");
    camera->fx = m[0], camera->cx = m[2], camera->fy = m[4], camera->cy = m[5];
    double shear_px = fabs(m[1] * camera->cy / camera->fy);
    if (shear_px > NEGLIGIBLE_PX)
        ws_notice("%s: its skew is left out, which moves the top and bottom rows by %.1f px",
                  files->name, shear_px);
    return WS_OK;
}

void ws_set_size(double width, double height, ws_camera *camera)
{
    const double LARGEST = 1e6;
    if (width >= 1 && height >= 1 && width < LARGEST && height < LARGEST)
        camera->width = (int)lround(width), camera->height = (int)lround(height);
}

ws_status ws_lens_named(const char *name, ws_lens *lens)
{
    static const char *const ALIASES[][7] = {
        [WS_LENS_PINHOLE] = {"plumb_bob", "rational_polynomial", "radtan", "radial-tangential",
                             "none", "brown_conrady"},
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

double ws_unit_named(const char *name)
{
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {{"m", 1}, {"dm", 0.1}, {"cm", 0.01}, {"mm", 0.001}, {"in", 0.0254}};
    for (size_t i = 0; name && i < WS_COUNT_OF(UNITS); i++)
        if (strcasecmp(name, UNITS[i].name) == 0)
            return UNITS[i].metres;
    /* Such as the side of the chessboard's squares, where a program counted in those. */
    double metres;
    return name && ws_parse_number(name, &metres) && metres > 0 ? metres : NAN;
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
    /* A pair that is not side by side has no left camera, and stays as it is listed. */
    const double SIDEWAYS = 0.5;
    if (!(second_from_first.translation.x > SIDEWAYS * rig->baseline_m &&
          ws_pose_inverse(second_from_first).translation.x < 0))
        return;
    tell_of_swap(files);
    ws_camera first = rig->camera;
    rig->camera = rig->right;
    rig->right = first;
    rig->right_from_left = ws_pose_inverse(second_from_first);
}

ws_status ws_join_projections(const ws_rig_files *files, const double *first, const double *second,
                              ws_rig *rig)
{
    const double ALIKE_PX = 0.5;
    bool swapped = second[3] > first[3];
    if (swapped)
        tell_of_swap(files);
    const double *left = swapped ? second : first, *right = swapped ? first : second;
    ws_camera *camera = &rig->camera;
    *camera = (ws_camera){.width = camera->width, .height = camera->height};
    camera->fx = left[0], camera->cx = left[2], camera->fy = left[5], camera->cy = left[6];
    if (fabs(right[0] - left[0]) + fabs(right[5] - left[5]) + fabs(right[6] - left[6]) > ALIKE_PX)
        return ws_fail(WS_ERR_FORMAT, "the two projections differ in focal length or principal "
                                      "row, so they are no rectified pair side by side");
    rig->baseline_m = (left[3] - right[3]) / left[0];
    rig->doffs_px = right[2] - left[2];
    rig->reference_offset = (ws_vec3){(left[3] - camera->cx * left[11]) / camera->fx,
                                      (left[7] - camera->cy * left[11]) / camera->fy, left[11]};
    return WS_OK;
}

void ws_set_mount(ws_pose vehicle_from_camera, ws_rig *rig)
{
    rig->has_mount = true;
    rig->mount = ws_mount_from_pose(vehicle_from_camera);
}
