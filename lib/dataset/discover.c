#include "dataset/discover.h"

#include <string.h>

#include "dataset/partners.h"
#include "formats/cloud_file.h"
#include "formats/files.h"

enum { DEEPEST_PART = 4 }; /* leftImg8bit/train/aachen/FILE lies this far below its root */

typedef struct {
    const char *top;
    const ws_layout_request *request;
    ws_entries *entries;
} search;

/* A Middlebury scene's one image is always called the same, so its name takes the subfolder. */
static ws_status list_nested(const search *within, const ws_layout *layout, const char *root)
{
    ws_entries *entries = within->entries;
    size_t first = entries->count;
    WS_TRY(ws_layout_list(layout, root, within->request, entries));
    ws_entry *only = entries->count == first + 1 ? &entries->items[first] : NULL;
    if (only && only->image && ws_same_text(only->name, layout->left))
        return ws_format(&only->name, "%s", only->image + strlen(within->top) + 1);
    return WS_OK;
}

static bool is_listed(const ws_strings *names, const char *name)
{
    return bsearch(&name, names->items, names->count, sizeof(char *), ws_compare_strings_naturally);
}

/* Replaces `*other` with `name`, its last word changed to `to`, if that word is `from` and the
 * folder has such a file with the extension of either; otherwise with NULL. */
static ws_status find_twin(const ws_strings *names, const char *name, const char *from,
                           const char *to, char **other)
{
    static const char *const EXTENSIONS[] = {NULL, ".png", ".jpg"};
    int stem = ws_path_stem_length(name), start = stem - (int)strlen(from);
    bool marked = start > 0 && strchr("-_", name[start - 1]) &&
                  strncmp(name + start, from, stem - start) == 0;
    for (size_t i = 0; marked && i < WS_COUNT_OF(EXTENSIONS); i++) {
        WS_TRY(ws_format(other, "%.*s%s%s", start, name, to, i ? EXTENSIONS[i] : name + stem));
        if (is_listed(names, *other))
            return WS_OK;
    }
    free(*other);
    *other = NULL;
    return WS_OK;
}

/* In a flat folder of NAME-left, NAME-right and NAME-disparity, only the first is a frame. */
static ws_status add_file(const search *within, const char *folder, const ws_strings *names,
                          const char *path, char **twin)
{
    const char *name = ws_path_name(path);
    bool scans = within->request->scans;
    if (!(scans ? ws_is_cloud_name(name) : ws_is_frame_name(name)))
        return WS_OK;
    WS_TRY(find_twin(names, name, "right", "left", twin));
    if (!*twin)
        WS_TRY(find_twin(names, name, "disparity", "left", twin));
    if (*twin)
        return WS_OK;
    WS_TRY(ws_entries_add(within->entries, within->top, path + strlen(within->top) + 1, scans));
    WS_TRY(find_twin(names, name, "left", "right", twin));
    ws_entry *entry = &within->entries->items[within->entries->count - 1];
    return *twin ? ws_format(&entry->right, "%s/%s", folder, *twin) : WS_OK;
}

static ws_status search_folder(const search *within, const ws_folder_trail *folder)
{
    if (ws_folder_trail_loops(folder))
        return WS_OK;
    const ws_layout *layout;
    WS_TRY(ws_layout_find(folder->path, within->request, NULL, &layout));
    if (layout)
        return list_nested(within, layout, folder->path);
    ws_strings names = {0};
    char *path = NULL, *twin = NULL;
    ws_status status = ws_folder_list(folder->path, &names);
    for (size_t i = 0; i < names.count && status == WS_OK; i++)
        if ((status = ws_format(&path, "%s/%s", folder->path, names.items[i])) == WS_OK)
            status = ws_is_folder(path) ? search_folder(within, &(ws_folder_trail){path, folder})
                                        : add_file(within, folder->path, &names, path, &twin);
    free(path);
    free(twin);
    ws_strings_release(&names);
    return status;
}

static bool lies_in(const char *file, const char *part)
{
    if (!file)
        return false;
    file += ws_starts_with(file, "./") && !ws_starts_with(part, "./") ? 2 : 0;
    size_t length = strlen(part);
    return strncmp(file, part, length) == 0 && (file[length] == '/' || !file[length]);
}

/* Moves the frames of `all` that lie in `part` to `entries`. */
static ws_status take_part(ws_entries *all, const char *part, ws_entries *entries)
{
    for (ws_entry *entry = all->items; entry < all->items + all->count; entry++) {
        if (lies_in(entry->image, part) || lies_in(entry->scan, part)) {
            WS_TRY(WS_PUSH(entries, *entry));
            *entry = (ws_entry){0};
        }
    }
    return WS_OK;
}

void ws_discovery_release(ws_discovery *discovery)
{
    free(discovery->root);
    ws_entries_release(&discovery->untaken);
    *discovery = (ws_discovery){0};
}

static ws_status take_from_layout(ws_discovery *last, const ws_layout *layout, const char *root,
                                  const ws_layout_request *request, const char *part,
                                  ws_entries *entries)
{
    size_t first = entries->count;
    if (layout == last->layout && ws_same_text(root, last->root) && !ws_is_folder(part) &&
        last->untaken.count)
        WS_TRY(take_part(&last->untaken, part, entries));
    if (entries->count > first)
        return WS_OK;
    ws_discovery_release(last);
    last->layout = layout;
    WS_TRY(ws_format(&last->root, "%s", root));
    WS_TRY(ws_layout_list(layout, root, request, &last->untaken));
    return last->untaken.count ? take_part(&last->untaken, part, entries) : WS_OK;
}

/* If `path` is in a data set's image or scan folder, appends its frames as that set has them. */
static ws_status list_part_of_layout(ws_discovery *discovery, const char *path,
                                     const ws_layout_request *request, ws_entries *entries)
{
    char *above[DEEPEST_PART + 1] = {0};
    const ws_layout *layout = NULL;
    ws_status status = ws_format(&above[0], "%s", path);
    for (int up = 1; up <= DEEPEST_PART && !layout && status == WS_OK; up++) {
        status = ws_path_parent(above[up - 1], &above[up]);
        /* A layout's images lie one or two folders below its root. */
        for (int down = 1; down <= 2 && down <= up && !layout && status == WS_OK; down++)
            status = ws_layout_find(above[up], request, above[up - down], &layout);
        if (layout && status == WS_OK)
            status = take_from_layout(discovery, layout, above[up], request, path, entries);
    }
    for (int up = 0; up <= DEEPEST_PART; up++)
        free(above[up]);
    return status;
}

static ws_status add_lone_file(const char *path, bool scan, ws_entries *entries)
{
    WS_TRY(ws_entries_add(entries, "", ws_path_name(path), scan));
    ws_entry *entry = &entries->items[entries->count - 1];
    return ws_format(scan ? &entry->scan : &entry->image, "%s", path);
}

static ws_status discover(ws_discovery *discovery, const char *path,
                          const ws_layout_request *request, ws_entries *entries)
{
    size_t first = entries->count;
    WS_TRY(list_part_of_layout(discovery, path, request, entries));
    if (entries->count > first)
        return WS_OK;
    if (!ws_is_folder(path))
        return add_lone_file(path, request->scans, entries);
    WS_TRY(search_folder(&(search){path, request, entries}, &(ws_folder_trail){path, NULL}));
    if (entries->count == first)
        return ws_fail(WS_ERR_IO, "%s: no %s found", path, request->scans ? "scans" : "images");
    return WS_OK;
}

ws_status ws_discover_frames(ws_discovery *discovery, const char *path,
                             const ws_layout_request *request, ws_entries *entries)
{
    char *tidy = NULL;
    WS_TRY(ws_path_tidy(path, &tidy));
    ws_status status = discover(discovery, tidy, request, entries);
    free(tidy);
    return status;
}
