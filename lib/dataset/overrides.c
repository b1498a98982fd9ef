#include "dataset/overrides.h"

#include <sys/stat.h>

#include "formats/files.h"

static ws_status open_if_given(const char *path, ws_partner_role role, ws_partners **partners)
{
    return path ? ws_partners_open(path, role, true, partners) : WS_OK;
}

ws_status ws_overrides_open(const ws_override_paths *paths, ws_overrides *overrides)
{
    *overrides = (ws_overrides){.paths = *paths};
    if (paths->poses && !ws_same_text(paths->poses, WS_POSES_FROM_IMAGES) &&
        !ws_is_folder(paths->poses) && !ws_is_file(paths->poses))
        return ws_fail_errno(paths->poses);
    WS_TRY(open_if_given(paths->right, WS_PARTNER_RIGHT, &overrides->right));
    WS_TRY(open_if_given(paths->disparity, WS_PARTNER_DISPARITY, &overrides->disparity));
    for (int i = 0; i < WS_MAX_CALIBRATION_FILES; i++)
        WS_TRY(open_if_given(paths->calibration[i], WS_PARTNER_CALIBRATION,
                             &overrides->calibration[i]));
    return WS_OK;
}

static ws_status replace(char **member, const char *given)
{
    return given ? ws_format(member, "%s", given) : WS_OK;
}

static ws_status refuse_shared_file(const char *path, size_t frame_count)
{
    if (path && frame_count > 1 && !ws_is_folder(path))
        return ws_fail(WS_ERR_ARGUMENT, "%s: one file cannot serve several frames; give a folder",
                       path);
    return WS_OK;
}

static ws_status refuse_pipe(const char *path, size_t frame_count)
{
    struct stat about;
    if (path && frame_count > 1 && stat(path, &about) == 0 && S_ISFIFO(about.st_mode))
        return ws_fail(WS_ERR_ARGUMENT,
                       "%s: is a pipe, and a calibration is read for every frame; give a file",
                       path);
    return WS_OK;
}

ws_status ws_overrides_apply(ws_overrides *overrides, ws_entry *entries, size_t count)
{
    const ws_override_paths *paths = &overrides->paths;
    overrides->frames_seen += count;
    WS_TRY(refuse_shared_file(paths->right, overrides->frames_seen));
    WS_TRY(refuse_shared_file(paths->disparity, overrides->frames_seen));
    for (int i = 0; i < WS_MAX_CALIBRATION_FILES; i++)
        WS_TRY(refuse_pipe(paths->calibration[i], overrides->frames_seen));
    for (size_t i = 0; i < count; i++) {
        WS_TRY(replace(&entries[i].poses, paths->poses));
        WS_TRY(replace(&entries[i].camera, paths->camera));
        WS_TRY(replace(&entries[i].lens, paths->lens));
        WS_TRY(replace(&entries[i].unit, paths->unit));
        if (paths->calibration[0])
            ws_strings_release(&entries[i].calibration);
    }
    if (overrides->right)
        WS_TRY(ws_partners_assign(overrides->right, entries, count));
    if (overrides->disparity)
        WS_TRY(ws_partners_assign(overrides->disparity, entries, count));
    for (int i = 0; i < WS_MAX_CALIBRATION_FILES && overrides->calibration[i]; i++)
        WS_TRY(ws_partners_assign(overrides->calibration[i], entries, count));
    return WS_OK;
}

void ws_overrides_close(ws_overrides *overrides)
{
    ws_partners_close(overrides->right);
    ws_partners_close(overrides->disparity);
    for (int i = 0; i < WS_MAX_CALIBRATION_FILES; i++)
        ws_partners_close(overrides->calibration[i]);
}
