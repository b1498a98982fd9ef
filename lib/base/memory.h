/* Checked allocation and growing arrays. Everything here is released with free(). */
#ifndef WS_BASE_MEMORY_H
#define WS_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#include "base/status.h"

#define WS_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Points `pointer` at `n` zeroed items, and yields a status: `WS_TRY(WS_NEW(cells, n))`. */
#define WS_NEW(pointer, n)                                                                         \
    (((pointer) = ws_alloc((n), sizeof *(pointer))) ? WS_OK : ws_fail_memory())

/* Zeroed memory, or NULL. A count of 0 is fine. */
void *ws_alloc(size_t count, size_t item_size);
/* Uninitialised memory on a cache line's boundary, or NULL. */
void *ws_alloc_aligned(size_t size);
/* A large block then takes far fewer page faults to fill. */
void ws_prefer_huge_pages(void *block, size_t size);

/* A growing array; all zeros is an empty one. Setting `count` to 0 keeps the buffer.
 * The macros below evaluate `array` more than once. */
#define WS_ARRAY(type)                                                                             \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

/* Makes room for `n` items in all. */
#define WS_RESERVE(array, n)                                                                       \
    ws_array_reserve(&(array)->items, &(array)->capacity, (n), sizeof(__typeof__(*(array)->items)))

/* Sets the count to `n`; new items are uninitialised. */
#define WS_RESIZE(array, n)                                                                        \
    (WS_RESERVE(array, n) == WS_OK ? ((array)->count = (n), WS_OK) : WS_ERR_MEMORY)

/* Appends a value, which may be a compound literal. */
#define WS_PUSH(array, ...)                                                                        \
    ((array)->count < (array)->capacity || WS_RESERVE(array, (array)->count + 1) == WS_OK          \
         ? ((array)->items[(array)->count] = (__VA_ARGS__), (array)->count++, WS_OK)               \
         : WS_ERR_MEMORY)

#define WS_RELEASE(array)                                                                          \
    (free((array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)

#define WS_SORT(array, compare)                                                                    \
    ((array)->count > 1                                                                            \
         ? qsort((array)->items, (array)->count, sizeof(__typeof__(*(array)->items)), (compare))   \
         : (void)0)

ws_status ws_array_reserve(void *items_address, size_t *capacity, size_t count, size_t item_size);

typedef WS_ARRAY(int) ws_ints;
typedef WS_ARRAY(float) ws_floats;
typedef WS_ARRAY(double) ws_doubles;
typedef WS_ARRAY(unsigned char) ws_bytes;

#endif
