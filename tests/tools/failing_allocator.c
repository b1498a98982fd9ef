/* Linked into a copy of each command, where it stands before the allocations of our code and of
 * cJSON. An allocation is known by the calls that led to it, so one in a loop counts once.
 *
 *     WAYSIDE_ALLOCATION_LIST=FILE    lists them
 *     WAYSIDE_ALLOCATION_FAIL=HASH    fails one, the first time that it is reached
 */
#include <cjson/cJSON.h>
#include <errno.h>
#include <execinfo.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/random.h"

enum { DEPTH = 10, OWN_CALLS = 6 }; /* of the stack, and of those the ones in our code */

extern const char etext;
static FILE *list;
static uint64_t doomed;

static bool must_fail(void)
{
    void *calls[DEPTH];
    uint64_t hash = 0;
    for (int i = 0, own = 0, count = backtrace(calls, DEPTH); i < count && own < OWN_CALLS; i++) {
        uintptr_t offset = (uintptr_t)&etext - (uintptr_t)calls[i]; /* the same in every run */
        if (offset < INT32_MAX)
            hash = ws_hash(hash + offset), own++;
    }
    if (list)
        fprintf(list, "%llu\n", (unsigned long long)hash);
    static atomic_bool spent;
    if (hash != doomed || atomic_exchange(&spent, true))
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
    const char *path = getenv("WAYSIDE_ALLOCATION_LIST"), *hash = getenv("WAYSIDE_ALLOCATION_FAIL");
    list = path ? fopen(path, "w") : NULL;
    doomed = hash ? strtoull(hash, NULL, 10) : 0;
    cJSON_InitHooks(&(cJSON_Hooks){__wrap_malloc, free});
}
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)
