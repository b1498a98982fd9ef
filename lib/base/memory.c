#include "base/memory.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, FIRST_CAPACITY = 8 };

void ws_prefer_huge_pages(void *block, size_t size)
{
    enum { PAGE = 4096, WORTHWHILE = 4 << 20 };
    size_t lead = -(uintptr_t)block % PAGE;
    if (size >= WORTHWHILE)
        (void)madvise((char *)block + lead, size - lead, MADV_HUGEPAGE);
}

void *ws_alloc(size_t count, size_t item_size)
{
    return calloc(count ? count : 1, item_size);
}

void *ws_alloc_aligned(size_t size)
{
    if (size > SIZE_MAX - CACHE_LINE)
        return NULL;
    return aligned_alloc(CACHE_LINE, (size / CACHE_LINE + 1) * CACHE_LINE);
}

ws_status ws_array_reserve(void *items_address, size_t *capacity, size_t count, size_t item_size)
{
    if (count <= *capacity)
        return WS_OK;
    size_t grown = *capacity + *capacity / 2 + FIRST_CAPACITY;
    if (grown < count)
        grown = count;
    if (grown > PTRDIFF_MAX / item_size)
        return ws_fail_memory();
    void *items;
    memcpy(&items, items_address, sizeof items);
    items = realloc(items, grown * item_size);
    if (!items)
        return ws_fail_memory();
    ws_prefer_huge_pages(items, grown * item_size);
    memcpy(items_address, &items, sizeof items);
    *capacity = grown;
    return WS_OK;
}
