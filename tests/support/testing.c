#include "support/testing.h"

#include <ftw.h>
#include <limits.h>
#include <string.h>

#include "formats/files.h"

void fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_failure(ws_status actual, ws_status expected, const char *part, const char *file,
                   int line)
{
    if (actual != expected || !strstr(ws_error_text(), part))
        fail_at(file, line, "status %d with '%s', not %d with '%s'", actual, ws_error_text(),
                expected, part);
}

void check_near(double actual, double expected, double tolerance, const char *file, int line)
{
    if (!(fabs(actual - expected) <= tolerance))
        fail_at(file, line, "%.10g is not within %g of %.10g", actual, tolerance, expected);
}

static char scratch_folder[256];

static int remove_item(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch_folder(void)
{
    nftw(scratch_folder, remove_item, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    static char path[PATH_MAX];
    if (!*scratch_folder) {
        const char *temporary = getenv("TMPDIR");
        snprintf(scratch_folder, sizeof scratch_folder, "%s/wayside-test-XXXXXX",
                 temporary ? temporary : P_tmpdir);
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch_folder);
    }
    snprintf(path, sizeof path, "%s/%s", scratch_folder, name);
    return path;
}

const char *scratch_file(const char *name, const void *data, size_t size)
{
    const char *path = scratch_path(name);
    assert_ok(ws_file_write(path, data, size));
    return path;
}
