#include "nn/store.h"

#include <string.h>

/* A few damaged bytes can ask for any amount. */
enum { MAX_GIGABYTES = 4 };

void *ws_store_allocate(ws_store *store, size_t count, size_t item_size)
{
    if ((double)count * item_size + store->bytes > MAX_GIGABYTES * 0x1p30) {
        ws_set_error_text("the network needs over %d GB of memory", MAX_GIGABYTES);
        return NULL;
    }
    size_t size = count * item_size;
    void *block = ws_alloc_aligned(size);
    if (!block || WS_PUSH(&store->blocks, block) != WS_OK) {
        free(block);
        ws_set_error_text("out of memory");
        return NULL;
    }
    store->bytes += size;
    return memset(block, 0, size);
}

ws_status ws_store_tensor(ws_store *store, ws_tensor *tensor)
{
    return WS_STORE_NEW(store, tensor->values, (size_t)ws_tensor_count(tensor) + WS_TENSOR_SLACK);
}

ws_status ws_store_text(ws_store *store, const void *text, size_t length, const char **copy)
{
    char *made;
    WS_TRY(WS_STORE_NEW(store, made, length + 1));
    *copy = length ? memcpy(made, text, length) : made;
    return WS_OK;
}

void ws_store_release(ws_store *store)
{
    for (size_t i = 0; i < store->blocks.count; i++)
        free(store->blocks.items[i]);
    WS_RELEASE(&store->blocks);
    store->bytes = 0;
}
