/* Makes sure that a render replaces nothing but an earlier render. */
#include <string.h>
#include <unistd.h>

#include "formats/files.h"
#include "synth/folder.h"

static const char MARK_NAME[] = "synth.txt";
static const char MARK[] =
    "schema 1\nRendered by wayside's synth, which may replace this folder.\n";

static bool is_frame_name(const char *name)
{
    return strspn(name, "0123456789") == 6 && strlen(name) == 10 &&
           (ws_ends_with(name, ".png") || ws_ends_with(name, ".jpg") || ws_ends_with(name, ".pfm"));
}

static ws_status remove_file(const char *folder, const char *name, char **path)
{
    WS_TRY(ws_format(path, "%s/%s", folder, name));
    return !ws_is_file(*path) || unlink(*path) == 0 ? WS_OK : ws_fail_errno(*path);
}

static ws_status remove_frames(const char *folder, char **path)
{
    if (!ws_is_folder(folder))
        return WS_OK;
    ws_strings names = {0};
    ws_status status = ws_folder_list(folder, &names);
    for (size_t i = 0; status == WS_OK && i < names.count; i++)
        if (is_frame_name(names.items[i]))
            status = remove_file(folder, names.items[i], path);
    ws_strings_release(&names);
    /* Fails, as it should, if the user keeps something there. */
    rmdir(folder);
    return status;
}

static bool is_mark(const char *path)
{
    ws_bytes text = {0};
    bool ours = ws_file_read(path, 2 * sizeof MARK, &text) == WS_OK &&
                strstr((const char *)text.items, "wayside's synth");
    WS_RELEASE(&text);
    return ours;
}

static ws_status claim(const char *folder, ws_strings *names, char **path, char **part)
{
    WS_TRY(ws_make_folders(folder));
    WS_TRY(ws_folder_list(folder, names));
    WS_TRY(ws_format(path, "%s/%s", folder, MARK_NAME));
    if (names->count > 0 && !is_mark(*path))
        return ws_fail(WS_ERR_ARGUMENT,
                       "%s holds files that synth did not write; name a new folder", folder);
    WS_TRY(ws_file_write(*path, MARK, strlen(MARK)));
    for (int i = 0; i < SYNTH_LISTS; i++)
        WS_TRY(remove_file(folder, SYNTH_LIST_NAMES[i], path));
    for (int i = 0; i < SYNTH_PICTURES; i++) {
        WS_TRY(ws_format(part, "%s/%s", folder, SYNTH_PICTURE_FOLDERS[i]));
        WS_TRY(remove_frames(*part, path));
    }
    return WS_OK;
}

ws_status synth_claim_folder(const char *folder)
{
    ws_strings names = {0};
    char *path = NULL, *part = NULL;
    ws_status status = claim(folder, &names, &path, &part);
    ws_strings_release(&names);
    free(path);
    free(part);
    return status;
}
