#include "eval/pairing.h"

#include <fnmatch.h>
#include <string.h>

#include "formats/image_file.h"

typedef struct {
    const ws_label_frame *frame;
    char *stem;
    ws_strings folders; /* its sequence and subfolders, outermost first */
} frame_key;

struct ws_frame_index {
    WS_ARRAY(frame_key) keys; /* by stem */
};

ws_frame_title ws_frame_title_of(const ws_label_frame *frame)
{
    ws_frame_title title;
    snprintf(title.text, sizeof title.text, "%s%s%s", frame->video_name ? frame->video_name : "",
             frame->video_name ? "/" : "", frame->name ? frame->name : "");
    return title;
}

static bool cut_suffix(char *text, const char *const *suffixes)
{
    for (; *suffixes; suffixes++) {
        if (ws_ends_with(text, *suffixes) && strlen(text) > strlen(*suffixes)) {
            text[strlen(text) - strlen(*suffixes)] = '\0';
            return true;
        }
    }
    return false;
}

/* Only known extensions go: a name may have dots of its own, and no extension. */
static void cut_extensions(char *name)
{
    static const char *const OTHERS[] = {".txt",  ".json", ".bin",  ".pcd", ".ply", ".nv12",
                                         ".fz",   ".gz",   ".fits", ".fit", ".fts", ".tif",
                                         ".tiff", ".bmp",  ".webp", NULL};
    for (char *dot; (dot = strrchr(name, '.')) && dot > name;) {
        if (ws_is_image_name(name))
            *dot = '\0';
        else if (!cut_suffix(name, OTHERS))
            break;
    }
}

static ws_status make_stem(const char *name, char **stem)
{
    static const char *const AFFIXES[] = {
        "-left",         "-disparity", "_disparity",   "_leftImg8bit", "_gtFine_labelIds",
        "_gtFine_color", "_train_id",  "_train_color", "_drivable_id", NULL};
    static const char *const MIDDLEBURY[] = {"imL", "disp0", "disp0GT", "groundtruth"};
    WS_TRY(ws_format(stem, "%s", ws_path_name(name)));
    cut_extensions(*stem);
    cut_suffix(*stem, AFFIXES);
    char *road = **stem == 'u' ? strstr(*stem, "_road_") : NULL;
    if (road)
        memmove(road, road + strlen("_road"), strlen(road) - strlen("_road") + 1);
    for (size_t i = 0; i < WS_COUNT_OF(MIDDLEBURY); i++)
        if (strcmp(*stem, MIDDLEBURY[i]) == 0)
            return ws_format(stem, "im0");
    return WS_OK;
}

/* Such a folder says what its files are, not which frames they belong to. */
static bool tells_role(const char *folder)
{
    return fnmatch("@(.|..|data|rgb|left?( images)|leftImg8bit|image?(s|_+([0-9]))|rgb_images|"
                   "label?(s|_+([0-9]))|gt?(s|_image_2|Fine)|mask?(s)|semantic|colormaps|"
                   "disp?(arity|_*)|velodyne)",
                   folder, FNM_EXTMATCH) == 0;
}

static ws_status add_folders(const char *path, size_t length, ws_strings *folders)
{
    for (const char *part = path; part < path + length; part += strcspn(part, "/") + 1) {
        WS_TRY(ws_strings_add(folders, "%.*s", (int)strcspn(part, "/"), part));
        char *added = folders->items[folders->count - 1];
        bool repeated =
            folders->count > 1 && strcmp(added, folders->items[folders->count - 2]) == 0;
        if (!*added || repeated || tells_role(added))
            free(folders->items[--folders->count]);
    }
    return WS_OK;
}

static ws_status make_key(const ws_label_frame *frame, frame_key *key)
{
    const char *name = frame->name ? frame->name : "";
    *key = (frame_key){.frame = frame};
    if (frame->video_name)
        WS_TRY(add_folders(frame->video_name, strlen(frame->video_name), &key->folders));
    WS_TRY(add_folders(name, (size_t)(ws_path_name(name) - name), &key->folders));
    return make_stem(name, &key->stem);
}

static void release_key(frame_key *key)
{
    free(key->stem);
    ws_strings_release(&key->folders);
}

static int compare_keys(const void *first, const void *second)
{
    const frame_key *a = first, *b = second;
    int order = strcmp(a->stem, b->stem);
    return order ? order : (a->frame > b->frame) - (a->frame < b->frame);
}

static ws_status fill_index(const ws_label_set *set, ws_frame_index *index)
{
    WS_TRY(WS_RESERVE(&index->keys, set->count));
    for (size_t i = 0; i < set->count; i++)
        WS_TRY(make_key(&set->items[i], &index->keys.items[index->keys.count++]));
    WS_SORT(&index->keys, compare_keys);
    return WS_OK;
}

ws_status ws_frame_index_create(const ws_label_set *set, ws_frame_index **index)
{
    WS_TRY(WS_NEW(*index, 1));
    ws_status status = fill_index(set, *index);
    if (status != WS_OK) {
        ws_frame_index_destroy(*index);
        *index = NULL;
    }
    return status;
}

void ws_frame_index_destroy(ws_frame_index *index)
{
    if (!index)
        return;
    for (size_t i = 0; i < index->keys.count; i++)
        release_key(&index->keys.items[i]);
    WS_RELEASE(&index->keys);
    free(index);
}

/* True if the shorter list's folders occur in the longer one, in order. */
static bool folders_agree(const ws_strings *a, const ws_strings *b)
{
    if (a->count > b->count)
        return folders_agree(b, a);
    size_t found = 0;
    for (size_t i = 0; i < b->count && found < a->count; i++)
        found += strcmp(a->items[found], b->items[i]) == 0;
    return found == a->count;
}

/* How many folders, from the root, the files of two frames have in common. */
static long nearness(const ws_label_frame *a, const ws_label_frame *b)
{
    char *paths[] = {a->url ? realpath(a->url, NULL) : NULL,
                     b->url ? realpath(b->url, NULL) : NULL};
    const char *p = paths[0] ? paths[0] : a->origin, *q = paths[1] ? paths[1] : b->origin;
    long shared = 0;
    for (; p && q && *p && *p == *q; p++, q++)
        shared += *p == '/';
    free(paths[0]);
    free(paths[1]);
    return shared;
}

/* Labels that name no sequence or subfolder often lie in a folder that is named after it. */
static bool lies_in_folder_of(const frame_key *key, const frame_key *other)
{
    const char *origin = key->frame->origin;
    if (key->folders.count || !other->folders.count || !origin)
        return false;
    const char *folder = other->folders.items[other->folders.count - 1];
    for (const char *p = origin; (p = strstr(p, folder)); p++)
        if (p > origin && p[-1] == '/' && p[strlen(folder)] == '/')
            return true;
    return false;
}

/* Larger is better. */
static long fitness(const frame_key *a, const frame_key *b)
{
    enum { NAME = 1, NEARNESS = 2, HOME = 1 << 13, FOLDER = 1 << 14 };
    size_t shared = a->folders.count < b->folders.count ? a->folders.count : b->folders.count;
    return FOLDER * (2 * (long)shared + (a->folders.count == b->folders.count && shared)) +
           HOME * (long)(lies_in_folder_of(a, b) || lies_in_folder_of(b, a)) +
           NEARNESS * nearness(a->frame, b->frame) +
           NAME * (long)ws_same_text(a->frame->name, b->frame->name);
}

static size_t first_with_stem(const ws_frame_index *index, const char *stem)
{
    size_t low = 0, high = index->keys.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(index->keys.items[middle].stem, stem) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The best fit, and another that fits as well. Either may be NULL. */
typedef struct {
    const frame_key *best, *rival;
} choice;

static choice choose(const ws_frame_index *index, const frame_key *key)
{
    choice chosen = {0};
    for (size_t i = first_with_stem(index, key->stem); i < index->keys.count; i++) {
        const frame_key *other = &index->keys.items[i];
        if (strcmp(other->stem, key->stem) != 0)
            break;
        if (!folders_agree(&key->folders, &other->folders))
            continue;
        long gain = chosen.best ? fitness(key, other) - fitness(key, chosen.best) : 1;
        if (gain > 0)
            chosen = (choice){other, NULL};
        else if (gain == 0)
            chosen.rival = other;
    }
    return chosen;
}

static ws_status fail_ambiguous(const frame_key *key, choice chosen)
{
    return ws_fail(WS_ERR_FORMAT,
                   "ambiguous pairing: '%s' fits both '%s' and '%s'; give each frame once, with a "
                   "videoName or subfolder on both sides",
                   ws_frame_title_of(key->frame).text, ws_frame_title_of(chosen.best->frame).text,
                   ws_frame_title_of(chosen.rival->frame).text);
}

ws_status ws_frame_index_find(const ws_frame_index *index, const ws_label_frame *frame,
                              const ws_label_frame **found)
{
    frame_key key;
    ws_status status = make_key(frame, &key);
    choice chosen = status == WS_OK ? choose(index, &key) : (choice){0};
    *found = chosen.best ? chosen.best->frame : NULL;
    if (chosen.rival)
        status = fail_ambiguous(&key, chosen);
    release_key(&key);
    return status;
}

/* Two frames are partners when each is the other's best fit. */
static ws_status find_partner(const frame_key *key, const ws_frame_index *own,
                              const ws_frame_index *others, const ws_label_frame **partner)
{
    choice there = choose(others, key);
    if (!there.best)
        return WS_OK;
    choice back = choose(own, there.best);
    if (back.best != key && back.rival != key)
        return WS_OK;
    if (there.rival)
        return fail_ambiguous(key, there);
    *partner = there.best->frame;
    return back.rival ? fail_ambiguous(there.best, back) : WS_OK;
}

ws_status ws_pair_frames(const ws_label_set *truth, const ws_label_set *results, long *partners)
{
    ws_frame_index *own = NULL, *others = NULL;
    ws_status status = ws_frame_index_create(truth, &own);
    if (status == WS_OK)
        status = ws_frame_index_create(results, &others);
    for (size_t i = 0; status == WS_OK && i < truth->count; i++) {
        const frame_key *key = &own->keys.items[i];
        const ws_label_frame *partner = NULL;
        status = find_partner(key, own, others, &partner);
        partners[key->frame - truth->items] = partner ? partner - results->items : -1;
    }
    ws_frame_index_destroy(own);
    ws_frame_index_destroy(others);
    return status;
}
