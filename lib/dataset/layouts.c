#include "dataset/layouts.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "dataset/partners.h"
#include "formats/cloud_file.h"
#include "formats/files.h"
#include "formats/times.h"

#define KITTI_RAW(number, right_number, colors)                                                    \
    {                                                                                              \
        .left = "image_0" number "/data", .right = "image_0" right_number "/data",                 \
        .scans = "velodyne_points/data", .camera = (colors), .kind = WS_LAYOUT_SEQUENCE,           \
        .calibration = "calib_cam_to_cam.txt|../calib_cam_to_cam.txt", .poses = "oxts",            \
        .lidar_calibration = "calib_velo_to_cam.txt|../calib_velo_to_cam.txt",                     \
        .times = "image_0" number "/timestamps.txt"                                                \
    }
#define KITTI_ODOMETRY(number, right_number, colors)                                               \
    {                                                                                              \
        .mark = "calib.txt|times.txt", .left = "image_" number, .right = "image_" right_number,    \
        .scans = "velodyne", .camera = (colors), .kind = WS_LAYOUT_SEQUENCE,                       \
        .calibration = "calib.txt", .poses = "../../poses/*.txt|poses.txt", .times = "times.txt"   \
    }
#define KITTI_SINGLES(left_folder, right_folder, colors)                                           \
    {                                                                                              \
        .left = (left_folder), .right = (right_folder), .scans = "velodyne", .camera = (colors),   \
        .calibration = "calib|calib_cam_to_cam"                                                    \
    }

/* The first that fits is taken. */
static const ws_layout LAYOUTS[] = {
    KITTI_RAW("2", "3", "color"),
    KITTI_RAW("0", "1", "gray"),
    KITTI_ODOMETRY("2", "3", "color"),
    KITTI_ODOMETRY("0", "1", "gray"),
    KITTI_SINGLES("image_2", "image_3", "color"),
    KITTI_SINGLES("image_0", "image_1", "gray"),
    KITTI_SINGLES("colored_0", "colored_1", "color"),
    /* KITTI tracking */
    {.left = "image_02",
     .right = "image_03/*",
     .scans = "velodyne/*",
     .camera = "color",
     .calibration = "calib/*.txt",
     .poses = "oxts/*.txt",
     .kind = WS_LAYOUT_SEQUENCE_FOLDERS},
    /* Middlebury */
    {.left = "im0.png", .right = "im1.png", .calibration = "calib.txt"},
    {.left = "imL.png", .right = "imR.png", .calibration = "calib.txt"},
    /* Cityscapes */
    {.left = "leftImg8bit", .right = "rightImg8bit", .calibration = "camera"},
    /* WoodScape */
    {.left = "rgb_images", .calibration = "calibration_data|calibration"},
    /* Our own, which synth writes */
    {.mark = "right|calib.json",
     .left = "left",
     .right = "right",
     .scans = "velodyne",
     .calibration = "calib.json|calib",
     .poses = "poses.txt",
     .times = "times.txt",
     .kind = WS_LAYOUT_SEQUENCE_IF_TIMED},
};

/* A layout at its root, and one sequence of it. */
typedef struct {
    const ws_layout *layout;
    const char *root, *sequence;
} site;

static ws_status expand(const site *at, const char *pattern, int length, char **path)
{
    int star = (int)strcspn(pattern, "*");
    if (star >= length)
        return ws_format(path, "%s/%.*s", at->root, length, pattern);
    return ws_format(path, "%s/%.*s%s%.*s", at->root, star, pattern, at->sequence,
                     length - star - 1, pattern + star + 1);
}

/* Replaces `*path` with the first of the pattern's alternatives that exists, or with NULL. */
static ws_status locate(const site *at, const char *pattern, char **path)
{
    while (pattern && *pattern) {
        int length = (int)strcspn(pattern, "|");
        WS_TRY(expand(at, pattern, length, path));
        if (ws_is_file(*path) || ws_is_folder(*path))
            return WS_OK;
        pattern += length + (pattern[length] == '|');
    }
    free(*path);
    *path = NULL;
    return WS_OK;
}

/* Sets `fits`; `path` is scratch. A data set of scans alone fits by its scans and calibration. */
static ws_status try_layout(const site *at, bool by_scans, const char *part, char **path,
                            bool *fits)
{
    const ws_layout *layout = at->layout;
    *fits = false;
    WS_TRY(locate(at, by_scans ? layout->calibration : layout->mark, path));
    if ((by_scans || layout->mark) && !*path)
        return WS_OK;
    WS_TRY(locate(at, by_scans ? layout->scans : layout->left, path));
    *fits = *path && (!part || ws_is_same_file(*path, part));
    if (*path && !*fits) {
        WS_TRY(locate(at, layout->scans, path));
        *fits = *path && ws_is_same_file(*path, part);
    }
    return WS_OK;
}

static bool is_other_camera(const ws_layout *layout, const char *camera)
{
    return layout->camera && (ws_same_text(camera, "gray") || ws_same_text(camera, "color")) &&
           !ws_same_text(camera, layout->camera);
}

ws_status ws_layout_find(const char *root, const ws_layout_request *request, const char *part,
                         const ws_layout **layout)
{
    const size_t count = WS_COUNT_OF(LAYOUTS);
    const ws_layout *other = NULL;
    char *path = NULL;
    ws_status status = WS_OK;
    *layout = NULL;
    for (size_t i = 0; i < (request->scans ? 2 : 1) * count && !*layout && status == WS_OK; i++) {
        const site at = {&LAYOUTS[i % count], root, ""};
        bool fits;
        status = try_layout(&at, i >= count, part, &path, &fits);
        if (fits && !part && is_other_camera(at.layout, request->camera))
            other = at.layout;
        else if (fits)
            *layout = at.layout;
    }
    free(path);
    if (status == WS_OK && !*layout && other)
        return ws_fail(WS_ERR_ARGUMENT, "%s: has %s images only, and --camera asks for %s", root,
                       other->camera, request->camera);
    return status;
}

ws_status ws_is_truth_folder(const char *folder, bool *is_truth)
{
    /* Each with what lies beside it. */
    static const char *const FOLDERS[][2] = {
        {"disp_occ_0", "image_2"}, {"disp_noc_0", "image_2"},  {"disp_occ_1", "image_2"},
        {"disp_noc_1", "image_2"}, {"disp_occ", "image_0"},    {"disp_noc", "image_0"},
        {"gt_image_2", "image_2"}, {"semantic", "image_2"},    {"instance", "image_2"},
        {"obj_map", "image_2"},    {"disparity", "synth.txt"},
    };
    char *path = NULL;
    ws_status status = WS_OK;
    *is_truth = false;
    for (size_t i = 0; i < WS_COUNT_OF(FOLDERS) && status == WS_OK && !*is_truth; i++) {
        status = ws_format(&path, "%s/../%s", folder, FOLDERS[i][0]);
        if (status == WS_OK && ws_is_same_file(path, folder) &&
            (status = ws_format(&path, "%s/../%s", folder, FOLDERS[i][1])) == WS_OK)
            *is_truth = ws_is_folder(path) || ws_is_file(path);
    }
    free(path);
    return status;
}

ws_status ws_entries_add(ws_entries *entries, const char *folder, const char *name, bool scan)
{
    WS_TRY(WS_PUSH(entries, (ws_entry){.timestamp_ms = NAN}));
    ws_entry *entry = &entries->items[entries->count - 1];
    WS_TRY(ws_format(&entry->name, "%s", name));
    return ws_format(scan ? &entry->scan : &entry->image, "%s/%s", folder, name);
}

/* The last number in a name, or -1. Longer ones than this are times. */
static long number_in(const char *name)
{
    const long LARGEST = 99999999;
    const char *start = ws_path_name(name), *end = name + ws_path_stem_length(name);
    while (end > start && !isdigit((unsigned char)end[-1]))
        end--;
    const char *digits = end;
    while (digits > start && isdigit((unsigned char)digits[-1]))
        digits--;
    long number = digits < end ? strtol(digits, NULL, 10) : -1;
    return number <= LARGEST ? number : -1;
}

ws_status ws_entries_make_sequence(ws_entry *entries, size_t count, const char *name)
{
    bool counts_up = true;
    for (size_t i = 0; i < count; i++) {
        entries[i].index = number_in(entries[i].name);
        counts_up &= entries[i].index > (i ? entries[i - 1].index : -1);
        WS_TRY(ws_format(&entries[i].video_name, "%s", name));
    }
    for (size_t i = 0; i < count && !counts_up; i++)
        entries[i].index = (long)i;
    return WS_OK;
}

/* The frames of one sequence, or of a set of single ones, while their files are looked up. */
typedef struct {
    site at;
    ws_entry *entries;
    size_t count;
    char *path; /* scratch */
} listing;

static ws_status attach(listing *list, const char *pattern, ws_partner_role role)
{
    WS_TRY(locate(&list->at, pattern, &list->path));
    if (!list->path)
        return WS_OK;
    ws_partners *partners;
    WS_TRY(ws_partners_open(list->path, role, role == WS_PARTNER_RIGHT, &partners));
    ws_status status = ws_partners_assign(partners, list->entries, list->count);
    ws_partners_close(partners);
    return status;
}

static ws_status attach_times(listing *list)
{
    WS_TRY(locate(&list->at, list->at.layout->times, &list->path));
    ws_doubles times_ms = {0};
    ws_status status = list->path ? ws_times_read(list->path, &times_ms) : WS_OK;
    for (size_t i = 0; i < list->count && status == WS_OK; i++)
        if ((size_t)list->entries[i].index < times_ms.count)
            list->entries[i].timestamp_ms = round(times_ms.items[list->entries[i].index]);
    WS_RELEASE(&times_ms);
    return status;
}

static ws_status attach_sequence(listing *list)
{
    const ws_layout *layout = list->at.layout;
    WS_TRY(locate(&list->at, layout->times, &list->path));
    bool timed = list->path;
    WS_TRY(locate(&list->at, layout->poses, &list->path));
    if (layout->kind == WS_LAYOUT_SINGLES ||
        (layout->kind == WS_LAYOUT_SEQUENCE_IF_TIMED && !timed && !list->path))
        return WS_OK;
    for (size_t i = 0; i < list->count && list->path; i++)
        WS_TRY(ws_format(&list->entries[i].poses, "%s", list->path));
    WS_TRY(ws_entries_make_sequence(list->entries, list->count, list->at.sequence));
    return attach_times(list);
}

/* A scan goes by its image's name, so that it pairs with the same labels and records. */
static ws_status attach_images(listing *list, const char *left)
{
    WS_TRY(attach(list, left, WS_PARTNER_LEFT));
    for (ws_entry *entry = list->entries; entry < list->entries + list->count; entry++)
        if (entry->image && list->path && ws_is_folder(list->path))
            WS_TRY(ws_format(&entry->name, "%s", entry->image + strlen(list->path) + 1));
    return WS_OK;
}

static ws_status add_frames(listing *list, const char *pattern, bool scans, ws_entries *entries)
{
    WS_TRY(locate(&list->at, pattern, &list->path));
    if (!list->path)
        return WS_OK;
    if (!ws_is_folder(list->path))
        return ws_entries_add(entries, list->at.root, pattern, scans);
    ws_strings names = {0};
    ws_status status =
        ws_folder_search(list->path, scans ? ws_is_cloud_name : ws_is_frame_name, &names);
    for (size_t i = 0; i < names.count && status == WS_OK; i++)
        status = ws_entries_add(entries, list->path, names.items[i], scans);
    ws_strings_release(&names);
    return status;
}

static ws_status fill_listing(listing *list, const char *left, bool scans, ws_entries *entries)
{
    const ws_layout *layout = list->at.layout;
    size_t first = entries->count;
    WS_TRY(add_frames(list, scans ? layout->scans : left, scans, entries));
    if (entries->count == first)
        return WS_OK;
    list->entries = entries->items + first;
    list->count = entries->count - first;
    WS_TRY(scans ? attach_images(list, left) : attach(list, layout->scans, WS_PARTNER_SCAN));
    WS_TRY(attach(list, layout->right, WS_PARTNER_RIGHT));
    WS_TRY(attach(list, layout->calibration, WS_PARTNER_CALIBRATION));
    WS_TRY(attach(list, layout->lidar_calibration, WS_PARTNER_CALIBRATION));
    for (size_t i = 0; i < list->count && layout->camera; i++)
        WS_TRY(ws_format(&list->entries[i].camera, "%s", layout->camera));
    return attach_sequence(list);
}

ws_status ws_layout_list(const ws_layout *layout, const char *root,
                         const ws_layout_request *request, ws_entries *entries)
{
    ws_strings sequences = {0};
    listing list = {.at = {layout, root, ""}};
    char *left = NULL;
    bool several = layout->kind == WS_LAYOUT_SEQUENCE_FOLDERS;
    ws_status status = ws_format(&left, several ? "%s/*" : "%s", layout->left);
    if (status == WS_OK)
        status = several ? ws_format(&list.path, "%s/%s", root, layout->left)
                         : ws_folder_own_name(root, &list.path);
    if (status == WS_OK)
        status = several ? ws_folder_list(list.path, &sequences)
                         : ws_strings_add(&sequences, "%s", list.path);
    for (size_t i = 0; i < sequences.count && status == WS_OK; i++) {
        list.at.sequence = sequences.items[i];
        status = fill_listing(&list, left, request->scans, entries);
    }
    ws_strings_release(&sequences);
    free(list.path);
    free(left);
    return status;
}
