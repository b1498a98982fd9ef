/* Reading, writing and finding files. Every failure's text names the file. */
#ifndef WS_FORMATS_FILES_H
#define WS_FORMATS_FILES_H

#include <stdbool.h>
#include <stdio.h>

#include "base/text.h"

/* Replaces `bytes` with the file's contents, followed by a zero that is not counted. */
ws_status ws_file_read(const char *path, size_t max_bytes, ws_bytes *bytes);

/* A file that appears whole or not at all: it is written unnamed, or under a hidden name, and
 * takes its own name on commit. */
typedef struct {
    FILE *stream;
    char *path, *hidden_path;
    bool unnamed;
} ws_new_file;

/* Makes missing folders too. After success, always call ws_new_file_finish. */
ws_status ws_new_file_open(const char *path, ws_new_file *file);
/* Commits if `written` is WS_OK and every write went through; otherwise discards. */
ws_status ws_new_file_finish(ws_new_file *file, ws_status written);
ws_status ws_file_write(const char *path, const void *data, size_t size);

bool ws_is_file(const char *path);
bool ws_is_folder(const char *path);
/* True if both exist and are one file or folder. */
bool ws_is_same_file(const char *a, const char *b);
ws_status ws_make_folders(const char *path);
/* The last part of a folder's path, even if that is written as "."; replaces `*name`. */
ws_status ws_folder_own_name(const char *folder, char **name);

/* Appends the names in a folder, in natural order, without hidden files and Thumbs.db. */
ws_status ws_folder_list(const char *folder, ws_strings *names);
/* Appends the paths, relative to `folder`, of the files below it whose names `accept` takes. */
ws_status ws_folder_search(const char *folder, bool (*accept)(const char *name), ws_strings *paths);

/* A folder being searched, and those above it. */
typedef struct ws_folder_trail {
    const char *path;
    const struct ws_folder_trail *above;
} ws_folder_trail;

/* True if a link has led back to a folder above. */
bool ws_folder_trail_loops(const ws_folder_trail *folder);

#endif
