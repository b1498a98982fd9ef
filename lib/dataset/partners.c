#include "dataset/partners.h"

#include <ctype.h>
#include <string.h>

#include "formats/cloud_file.h"
#include "formats/files.h"
#include "formats/image_file.h"

/* In the order in which they are tried. */
typedef enum {
    BY_OUTPUT_NAME, /* 06/000005, as -o wrote it */
    BY_PATH,        /* city/a_leftImg8bit and city/a_rightImg8bit */
    BY_NAME,        /* the same, whatever the subfolders */
    BY_NUMBERS,     /* L7 and R7 */
    BY_FIRST_WORDS, /* 000046_10 and the calibration 000046 */
    BY_LAST_WORD,   /* "001022 F" and the calibration F */
    RULE_COUNT,
} rule;

typedef struct {
    char *key;
    const char *file; /* borrowed */
} keyed_file;

typedef WS_ARRAY(keyed_file) file_index;

struct ws_partners {
    char *path;
    ws_partner_role role;
    bool required, is_folder;
    ws_strings files;
    rule chosen; /* RULE_COUNT until one has paired a frame */
    file_index index;
};

static const char WORD_BREAKS[] = "_- .";
static const char *const LEFT_WORDS[] = {"leftImg8bit", "left", NULL};
static const char *const ROLE_WORDS[][4] = {
    [WS_PARTNER_RIGHT] = {"rightImg8bit", "right"},
    [WS_PARTNER_DISPARITY] = {"disparity", "leftImg8bit", "left"},
    [WS_PARTNER_CALIBRATION] = {"camera", "leftImg8bit", "left"},
};

bool ws_is_nv12_name(const char *name)
{
    return ws_ends_with(name, ".nv12") || ws_ends_with(name, ".yuv");
}

bool ws_is_frame_name(const char *name)
{
    return ws_is_image_name(name) || ws_is_nv12_name(name);
}

static bool is_calibration_name(const char *name)
{
    static const char *const ENDINGS[] = {".txt", ".json", ".yaml", ".yml", ".xml", ".conf"};
    for (size_t i = 0; i < WS_COUNT_OF(ENDINGS); i++)
        if (ws_ends_with(name, ENDINGS[i]))
            return true;
    return false;
}

static char *last_word_break(char *text)
{
    char *last = NULL;
    for (; *text; text++)
        if (strchr(WORD_BREAKS, *text))
            last = text;
    return last;
}

static void drop_side_word(char *key, const char *const *words)
{
    char *cut = last_word_break(key);
    for (; cut && *words; words++)
        if (strcasecmp(cut + 1, *words) == 0)
            *cut = '\0';
}

/* "a007_b12" becomes "7 12 ". The key must have room for one more character. */
static void keep_numbers(char *key)
{
    char *out = key;
    for (const char *p = key + strcspn(key, "0123456789"); *p;) {
        while (p[0] == '0' && isdigit((unsigned char)p[1]))
            p++;
        while (isdigit((unsigned char)*p))
            *out++ = *p++;
        p += strcspn(p, "0123456789");
        bool more = *p;
        *out++ = ' ';
        if (!more)
            break;
    }
    *out = '\0';
}

static ws_status make_key(const char *path, rule by, const char *const *side_words, char **key)
{
    const char *part = by <= BY_PATH ? path : ws_path_name(path);
    WS_TRY(ws_format(key, "%s ", part));
    (*key)[ws_path_stem_length(part)] = '\0';
    if (by != BY_OUTPUT_NAME)
        drop_side_word(*key, side_words);
    if (by == BY_NUMBERS)
        keep_numbers(*key);
    return WS_OK;
}

static ws_status key_of_frame(const ws_entry *entry, rule by, char **key)
{
    if (by == BY_OUTPUT_NAME && entry->output_name)
        return ws_format(key, "%s", entry->output_name);
    WS_TRY(make_key(entry->name ? entry->name : "", by, LEFT_WORDS, key));
    char *cut = last_word_break(*key);
    if (cut && by == BY_FIRST_WORDS)
        *cut = '\0';
    if (cut && by == BY_LAST_WORD)
        memmove(*key, cut + 1, strlen(cut));
    return WS_OK;
}

static int compare_keyed(const void *a, const void *b)
{
    const keyed_file *first = a, *second = b;
    int order = strcmp(first->key, second->key);
    return order ? order : strcmp(first->file, second->file);
}

static void clear_index(file_index *index)
{
    for (size_t i = 0; i < index->count; i++)
        free(index->items[i].key);
    WS_RELEASE(index);
}

/* How many files have this key, and the first of them. */
static size_t look_up(const file_index *index, const char *key, const keyed_file **first)
{
    size_t low = 0, high = index->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(index->items[middle].key, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    while (*key && high < index->count && strcmp(index->items[high].key, key) == 0)
        high++;
    *first = high > low ? &index->items[low] : NULL;
    return high - low;
}

static ws_status index_files(ws_partners *partners, rule by)
{
    clear_index(&partners->index);
    for (size_t i = 0; i < partners->files.count; i++) {
        const char *file = partners->files.items[i];
        WS_TRY(WS_PUSH(&partners->index, (keyed_file){NULL, file}));
        WS_TRY(make_key(file, by, ROLE_WORDS[partners->role], &partners->index.items[i].key));
    }
    WS_SORT(&partners->index, compare_keyed);
    return WS_OK;
}

static ws_status index_frames(const ws_entry *entries, size_t count, rule by, file_index *index)
{
    for (size_t i = 0; i < count; i++) {
        WS_TRY(WS_PUSH(index, (keyed_file){NULL, ""}));
        WS_TRY(key_of_frame(&entries[i], by, &index->items[i].key));
    }
    WS_SORT(index, compare_keyed);
    return WS_OK;
}

static ws_status choose_rule(ws_partners *partners, const ws_entry *entries, size_t count)
{
    rule end = partners->role == WS_PARTNER_CALIBRATION ? RULE_COUNT : BY_FIRST_WORDS;
    char *key = NULL;
    ws_status status = WS_OK;
    for (rule by = 0; by < end && partners->chosen == RULE_COUNT && status == WS_OK; by++) {
        status = index_files(partners, by);
        const keyed_file *found;
        for (size_t i = 0; i < count && partners->chosen == RULE_COUNT && status == WS_OK; i++)
            if ((status = key_of_frame(&entries[i], by, &key)) == WS_OK &&
                look_up(&partners->index, key, &found))
                partners->chosen = by;
    }
    free(key);
    return status;
}

/* Among files of one key: a calibration in two formats is one calibration, and a.png goes with
 * a.png rather than a.jpg. Anything else is left open. */
static const char *pick(const ws_partners *partners, const ws_entry *entry, const keyed_file *found,
                        size_t count)
{
    if (count == 1)
        return found->file;
    if (partners->role == WS_PARTNER_CALIBRATION &&
        strncmp(found->file, found[count - 1].file, ws_path_stem_length(found->file) + 1) == 0)
        return found->file;
    for (size_t i = 0; i < count && partners->role == WS_PARTNER_RIGHT; i++)
        if (strcmp(found[i].file, entry->name) == 0)
            return found[i].file;
    ws_notice("%s: both %s and %s could belong to %s", partners->path, found[0].file, found[1].file,
              entry->name);
    return NULL;
}

static ws_status member_for(ws_partner_role role, ws_entry *entry, char ***member)
{
    if (role == WS_PARTNER_CALIBRATION) {
        WS_TRY(WS_PUSH(&entry->calibration, NULL));
        *member = &entry->calibration.items[entry->calibration.count - 1];
    } else {
        char **members[] = {&entry->image, &entry->right, &entry->disparity, &entry->scan};
        *member = members[role];
    }
    return WS_OK;
}

static ws_status assign(const ws_partners *partners, const char *file, ws_entry *entry)
{
    if (partners->is_folder && !file && (!partners->required || !entry->name))
        return WS_OK;
    char **member;
    WS_TRY(member_for(partners->role, entry, &member));
    if (!partners->is_folder)
        return ws_format(member, "%s", partners->path);
    if (file || partners->role == WS_PARTNER_RIGHT)
        return ws_format(member, "%s/%s", partners->path, file ? file : entry->name);
    return ws_format(member, "%s/%.*s.*", partners->path, ws_path_stem_length(entry->name),
                     entry->name);
}

/* `frames` is empty unless the rule lets two frames claim one file that only one can own. */
static ws_status find_and_assign(const ws_partners *partners, const file_index *frames,
                                 ws_entry *entry)
{
    if (partners->chosen == RULE_COUNT || !entry->name)
        return assign(partners, NULL, entry);
    char *key = NULL;
    WS_TRY(key_of_frame(entry, partners->chosen, &key));
    const keyed_file *found, *rival;
    size_t count = look_up(&partners->index, key, &found);
    bool contested = found && look_up(frames, key, &rival) > 1;
    free(key);
    if (contested && partners->chosen == BY_PATH)
        return ws_fail(WS_ERR_ARGUMENT,
                       "%s/%s could belong to several frames; give each sequence a subfolder",
                       partners->path, found->file);
    if (contested) {
        ws_notice("%s/%s could belong to several frames", partners->path, found->file);
        found = NULL;
    }
    return assign(partners, found ? pick(partners, entry, found, count) : NULL, entry);
}

ws_status ws_partners_assign(ws_partners *partners, ws_entry *entries, size_t count)
{
    if (partners->is_folder && partners->chosen == RULE_COUNT)
        WS_TRY(choose_rule(partners, entries, count));
    file_index frames = {0};
    ws_status status = WS_OK;
    bool several = count && !ws_same_text(entries[0].video_name, entries[count - 1].video_name);
    if (partners->role != WS_PARTNER_CALIBRATION &&
        (partners->chosen == BY_NAME || partners->chosen == BY_NUMBERS ||
         (partners->chosen == BY_PATH && several)))
        status = index_frames(entries, count, partners->chosen, &frames);
    for (size_t i = 0; i < count && status == WS_OK; i++)
        status = find_and_assign(partners, &frames, &entries[i]);
    clear_index(&frames);
    return status;
}

ws_status ws_partners_open(const char *path, ws_partner_role role, bool required,
                           ws_partners **partners)
{
    *partners = NULL;
    bool is_folder = ws_is_folder(path);
    if (!is_folder && !ws_is_file(path))
        return ws_fail_errno(path);
    ws_partners *made;
    WS_TRY(WS_NEW(made, 1));
    *made = (ws_partners){
        .role = role, .required = required, .is_folder = is_folder, .chosen = RULE_COUNT};
    ws_status status = ws_path_tidy(path, &made->path);
    if (status == WS_OK && is_folder)
        status = ws_folder_search(made->path,
                                  role == WS_PARTNER_CALIBRATION ? is_calibration_name
                                  : role == WS_PARTNER_SCAN      ? ws_is_cloud_name
                                                                 : ws_is_frame_name,
                                  &made->files);
    if (status == WS_OK)
        *partners = made;
    else
        ws_partners_close(made);
    return status;
}

void ws_partners_close(ws_partners *partners)
{
    if (!partners)
        return;
    clear_index(&partners->index);
    ws_strings_release(&partners->files);
    free(partners->path);
    free(partners);
}
