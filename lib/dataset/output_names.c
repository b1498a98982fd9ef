#include "dataset/output_names.h"

#include <search.h>
#include <string.h>

typedef struct {
    char *name;
    long uses;
} taken_name;

static int compare_taken(const void *a, const void *b)
{
    return strcmp(((const taken_name *)a)->name, ((const taken_name *)b)->name);
}

static void release_taken(void *item)
{
    free(((taken_name *)item)->name);
    free(item);
}

/* Drops empty and "." parts of a path, and defuses "..". */
static void confine(char *path)
{
    char *out = path;
    for (char *part = path; *part;) {
        size_t length = strcspn(part, "/");
        char *next = part + length + (part[length] == '/');
        if (length == 2 && strncmp(part, "..", 2) == 0)
            memset(part, '_', 2);
        if (length > 1 || (length == 1 && *part != '.')) {
            if (out > path)
                *out++ = '/';
            memmove(out, part, length);
            out += length;
        }
        part = next;
    }
    *out = '\0';
}

static ws_status take(ws_output_names *names, const char *name)
{
    taken_name *item;
    WS_TRY(WS_NEW(item, 1));
    item->uses = 1;
    if (ws_format(&item->name, "%s", name) == WS_OK && tsearch(item, &names->taken, compare_taken))
        return WS_OK;
    release_taken(item);
    return ws_fail_memory();
}

ws_status ws_output_names_assign(ws_output_names *names, ws_entry *entry, bool by_sequence)
{
    char **output = &entry->output_name;
    if (!*output) {
        const char *name = entry->name ? entry->name : "";
        WS_TRY(ws_format(output, "%s/%.*s",
                         by_sequence && entry->video_name ? entry->video_name : "",
                         ws_path_stem_length(name), name));
    }
    confine(*output);
    if (!**output)
        WS_TRY(ws_format(output, "frame"));
    for (taken_name **held;
         (held = tfind(&(taken_name){*output, 0}, &names->taken, compare_taken));)
        WS_TRY(ws_format(output, "%s~%ld", *output, ++(*held)->uses));
    return take(names, *output);
}

void ws_output_names_release(ws_output_names *names)
{
    tdestroy(names->taken, release_taken);
    names->taken = NULL;
}
