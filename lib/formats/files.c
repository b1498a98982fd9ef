#include "formats/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static ws_status read_all(FILE *stream, const char *path, size_t max_bytes, ws_bytes *bytes)
{
    enum { CHUNK = 4096 };
    struct stat about;
    size_t expected = fstat(fileno(stream), &about) == 0 ? (size_t)about.st_size : 0;
    bytes->count = 0;
    while (expected <= max_bytes) {
        WS_TRY(ws_in_context(WS_RESERVE(bytes, expected + CHUNK), path));
        size_t room = bytes->capacity - bytes->count - 1;
        size_t got = fread(bytes->items + bytes->count, 1, room, stream);
        expected = bytes->count += got;
        bytes->items[bytes->count] = 0;
        if (got < room && bytes->count <= max_bytes)
            return ferror(stream) ? ws_fail_errno(path) : WS_OK;
    }
    return ws_fail(WS_ERR_LIMIT, "%s: over the limit of %zu bytes for this kind of file", path,
                   max_bytes);
}

ws_status ws_file_read(const char *path, size_t max_bytes, ws_bytes *bytes)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return ws_fail_errno(path);
    ws_status status = read_all(stream, path, max_bytes, bytes);
    fclose(stream);
    return status;
}

static ws_status open_in_folder(const char *folder, const char *path, ws_new_file *file)
{
    static atomic_uint serial;
    WS_TRY(ws_make_folders(folder));
    WS_TRY(ws_format(&file->path, "%s", path));
    WS_TRY(ws_format(&file->hidden_path, "%s/.wayside-%ld-%u", folder, (long)getpid(), serial++));
    /* An unnamed file leaves nothing behind even after kill -9; naming it later takes /proc. */
    int descriptor = ws_is_folder("/proc/self/fd") ? open(folder, O_TMPFILE | O_RDWR, 0666) : -1;
    file->unnamed = descriptor >= 0;
    file->stream = file->unnamed ? fdopen(descriptor, "w+b") : fopen(file->hidden_path, "w+bx");
    if (file->stream)
        return WS_OK;
    ws_status status = ws_fail_errno(path);
    if (file->unnamed)
        close(descriptor);
    return status;
}

static void forget(ws_new_file *file)
{
    free(file->path);
    free(file->hidden_path);
    *file = (ws_new_file){0};
}

ws_status ws_new_file_open(const char *path, ws_new_file *file)
{
    *file = (ws_new_file){0};
    char *folder = NULL;
    WS_TRY(ws_path_parent(path, &folder));
    ws_status status = open_in_folder(folder, path, file);
    free(folder);
    if (status != WS_OK)
        forget(file);
    return status;
}

static bool give_hidden_name(const ws_new_file *file)
{
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(file->stream));
    return linkat(AT_FDCWD, link, AT_FDCWD, file->hidden_path, AT_SYMLINK_FOLLOW) == 0;
}

ws_status ws_new_file_finish(ws_new_file *file, ws_status written)
{
    ws_status status = written;
    if (status == WS_OK && (fflush(file->stream) != 0 || ferror(file->stream) ||
                            (file->unnamed && !give_hidden_name(file))))
        status = ws_fail_errno(file->path);
    if (fclose(file->stream) != 0 && status == WS_OK)
        status = ws_fail_errno(file->path);
    if (status == WS_OK && rename(file->hidden_path, file->path) != 0)
        status = ws_fail_errno(file->path);
    if (status != WS_OK)
        unlink(file->hidden_path);
    forget(file);
    return status;
}

ws_status ws_file_write(const char *path, const void *data, size_t size)
{
    ws_new_file file;
    WS_TRY(ws_new_file_open(path, &file));
    bool whole = size == 0 || fwrite(data, 1, size, file.stream) == size;
    return ws_new_file_finish(&file, whole ? WS_OK : ws_fail_errno(path));
}

bool ws_is_file(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && !S_ISDIR(about.st_mode);
}

bool ws_is_folder(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

bool ws_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

ws_status ws_make_folders(const char *path)
{
    if (ws_is_folder(path))
        return WS_OK;
    if (!*path)
        return ws_fail(WS_ERR_ARGUMENT, "a folder's name cannot be empty");
    char *parent = NULL;
    WS_TRY(ws_path_parent(path, &parent));
    ws_status status = strlen(parent) < strlen(path) ? ws_make_folders(parent) : WS_OK;
    free(parent);
    if (status != WS_OK || mkdir(path, 0777) == 0)
        return status;
    if (errno != EEXIST)
        return ws_fail_errno(path);
    return ws_is_folder(path) ? WS_OK : ws_fail(WS_ERR_IO, "%s: exists and is not a folder", path);
}

ws_status ws_folder_own_name(const char *folder, char **name)
{
    const char *given = ws_path_name(folder);
    if (strcmp(given, ".") != 0 && strcmp(given, "..") != 0)
        return ws_format(name, "%s", given);
    char whole[PATH_MAX];
    return realpath(folder, whole) ? ws_format(name, "%s", ws_path_name(whole))
                                   : ws_fail_errno(folder);
}

static bool is_litter(const char *name)
{
    return name[0] == '.' || strcasecmp(name, "Thumbs.db") == 0 || strcmp(name, "__MACOSX") == 0;
}

ws_status ws_folder_list(const char *folder, ws_strings *names)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return ws_fail_errno(folder);
    size_t first = names->count;
    ws_status status = WS_OK;
    for (const struct dirent *item; status == WS_OK && (item = readdir(listing));)
        if (!is_litter(item->d_name))
            status = ws_strings_add(names, "%s", item->d_name);
    closedir(listing);
    if (names->count > first)
        qsort(names->items + first, names->count - first, sizeof(char *),
              ws_compare_strings_naturally);
    return status;
}

bool ws_folder_trail_loops(const ws_folder_trail *folder)
{
    for (const ws_folder_trail *above = folder->above; above; above = above->above)
        if (ws_is_same_file(above->path, folder->path))
            return true;
    return false;
}

static ws_status search(const ws_folder_trail *folder, size_t root_length,
                        bool (*accept)(const char *), ws_strings *paths)
{
    if (ws_folder_trail_loops(folder))
        return WS_OK;
    ws_strings names = {0};
    char *path = NULL;
    ws_status status = ws_folder_list(folder->path, &names);
    for (size_t i = 0; status == WS_OK && i < names.count; i++) {
        status = ws_format(&path, "%s/%s", folder->path, names.items[i]);
        if (status == WS_OK && ws_is_folder(path))
            status = search(&(ws_folder_trail){path, folder}, root_length, accept, paths);
        else if (status == WS_OK && accept(names.items[i]))
            status = ws_strings_add(paths, "%s", path + root_length + 1);
    }
    free(path);
    ws_strings_release(&names);
    return status;
}

ws_status ws_folder_search(const char *folder, bool (*accept)(const char *name), ws_strings *paths)
{
    return search(&(ws_folder_trail){folder, NULL}, strlen(folder), accept, paths);
}
