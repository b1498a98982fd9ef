#include "fuzz/fuzzing.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FILES = 16 };

typedef struct {
    const char *name;
    char path[PATH_MAX];
    int descriptor;
} open_file;

void fuzz_fail(const char *condition)
{
    fprintf(stderr, "not so: %s\nlast error: %s\n", condition, ws_error_text());
    abort();
}

static const open_file *file_named(const char *name)
{
    static open_file files[MAX_FILES];
    open_file *file = files;
    while (file->name && strcmp(file->name, name) != 0)
        REQUIRE(++file < files + MAX_FILES);
    if (!file->name) {
        const char *folder = getenv("TMPDIR");
        snprintf(file->path, sizeof file->path, "%s/%s", folder ? folder : P_tmpdir, name);
        file->name = name;
        file->descriptor = open(file->path, O_RDWR | O_CREAT | O_NOFOLLOW, 0600);
    }
    return file;
}

const char *fuzz_file(const char *name, const void *data, size_t size)
{
    const open_file *file = file_named(name);
    REQUIRE(pwrite(file->descriptor, data, size, 0) == (ssize_t)size);
    REQUIRE(ftruncate(file->descriptor, (off_t)size) == 0);
    return file->path;
}

int accepted(ws_status status, const char *path)
{
    REQUIRE(status <= WS_END || status == WS_ERR_MEMORY || strstr(ws_error_text(), path));
    return status == WS_OK;
}
