/* Allocations that are released together. All zeros is an empty store. */
#ifndef WS_NN_STORE_H
#define WS_NN_STORE_H

#include "base/memory.h"
#include "nn/tensor.h"

typedef struct {
    WS_ARRAY(void *) blocks;
    size_t bytes;
} ws_store;

/* Points `pointer` at `n` zeroed items, as WS_NEW does. */
#define WS_STORE_NEW(store, pointer, n)                                                            \
    (((pointer) = ws_store_allocate((store), (n), sizeof(__typeof__(*(pointer)))))                 \
         ? WS_OK                                                                                   \
         : WS_ERR_MEMORY)

/* On a cache line's boundary. NULL, with the error's text set, on failure. */
void *ws_store_allocate(ws_store *store, size_t count, size_t item_size);
/* Gives the tensor zeroed values for its shape, and slack. */
ws_status ws_store_tensor(ws_store *store, ws_tensor *tensor);
ws_status ws_store_text(ws_store *store, const void *text, size_t length, const char **copy);
void ws_store_release(ws_store *store);

#endif
