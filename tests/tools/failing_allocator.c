/* Linked into a copy of each command, where it stands before the allocations of our code and of
 * cJSON. An allocation is known by the calls that led to it, so one in a loop counts once; its name
 * is their addresses, which addr2line turns into source lines.
 *
 *     WAYSIDE_ALLOCATION_LIST=FILE    lists them
 *     WAYSIDE_ALLOCATION_FAIL=NAME    fails one, the first time that it is reached
 */
#include <cjson/cJSON.h>
#include <errno.h>
#include <execinfo.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEPTH = 10, OWN_CALLS = 6 }; /* of the stack, and of those the ones in our code */

extern const char __executable_start, etext; // NOLINT(bugprone-reserved-identifier)
static FILE *list;
static const char *doomed;

static bool must_fail(void)
{
    void *calls[DEPTH];
    char name[OWN_CALLS * 20] = "", *end = name;
    for (int i = 0, own = 0, count = backtrace(calls, DEPTH); i < count && own < OWN_CALLS; i++) {
        uintptr_t call = (uintptr_t)calls[i] - 1, start = (uintptr_t)&__executable_start;
        if (call > start && call < (uintptr_t)&etext)
            end += sprintf(end, own++ ? ",%zx" : "%zx", (size_t)(call - start));
    }
    if (list)
        fprintf(list, "%s\n", name);
    static atomic_bool spent;
    if (!doomed || strcmp(name, doomed) != 0 || atomic_exchange(&spent, true))
        return false;
    errno = ENOMEM;
    return true;
}

/* The names are those of the linker's --wrap. */
// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define WRAP(type, failure, name, parameters, arguments)                                           \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return must_fail() ? failure : __real_##name arguments;                                    \
    }

WRAP(void *, NULL, malloc, (size_t size), (size))
WRAP(void *, NULL, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, NULL, realloc, (void *old, size_t size), (old, size))
WRAP(void *, NULL, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(char *, NULL, strdup, (const char *text), (text))
WRAP(char *, NULL, strndup, (const char *text, size_t size), (text, size))
WRAP(int, -1, vasprintf, (char **text, const char *format, va_list values), (text, format, values))

__attribute__((constructor)) static void start(void)
{
    const char *path = getenv("WAYSIDE_ALLOCATION_LIST");
    list = path ? fopen(path, "w") : NULL;
    doomed = getenv("WAYSIDE_ALLOCATION_FAIL");
    cJSON_InitHooks(&(cJSON_Hooks){__wrap_malloc, free});
}
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)
