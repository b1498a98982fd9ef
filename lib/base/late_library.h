/* Shared libraries that are loaded at first use. CFITSIO alone brings a network stack along, which
 * would take every command longer to start than to process a frame. */
#ifndef WS_BASE_LATE_LIBRARY_H
#define WS_BASE_LATE_LIBRARY_H

#include <stdbool.h>

#include "base/status.h"

typedef struct {
    const char *soname;
    const char *const *names; /* ending in NULL */
    void *functions;          /* a struct of as many function pointers */
    bool loaded;
} ws_late_library;

/* From a list X(f) X(g)..., makes the struct `variable` with members f, g..., and the
 * ws_late_library `variable_library` that fills them in. */
#define WS_LATE_MEMBER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
#define WS_LATE_NAME(name) #name,
#define WS_LATE_LIBRARY(variable, soname, list)                                                    \
    static struct {                                                                                \
        list(WS_LATE_MEMBER)                                                                       \
    } variable; /* NOLINT(bugprone-macro-parentheses) */                                           \
    static const char *const variable##_names[] = {list(WS_LATE_NAME) NULL};                       \
    static ws_late_library variable##_library = {soname, variable##_names, &(variable), false}

/* Does nothing after its first success. Safe on several threads. */
ws_status ws_late_library_load(ws_late_library *library);

#endif
