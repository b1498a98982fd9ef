/* Training a patch network to tell what is sought from everything else. */
#ifndef WS_NN_PATCH_NET_TRAIN_H
#define WS_NN_PATCH_NET_TRAIN_H

#include "base/memory.h"
#include "base/random.h"
#include "nn/patch_net.h"

enum { WS_PATCH_HINTS = 6 };

typedef struct {
    ws_patch patch;
    /* More about a sought patch, each about 1 in size and the same in a mirror. Learning these as
     * well keeps the network from merely memorising a few examples. */
    float hints[WS_PATCH_HINTS];
} ws_patch_example;

/* A fair sample of all that were offered, in bounded memory. All zeros is an empty one. */
typedef struct {
    WS_ARRAY(ws_patch_example) kept;
    size_t offered;
    ws_random random;
} ws_patch_pool;

ws_status ws_patch_pool_offer(ws_patch_pool *pool, const ws_patch_example *example);

/* The same examples always give the same network. */
ws_status ws_patch_net_train(const ws_patch_pool *sought, const ws_patch_pool *others, int batches,
                             ws_patch_net *net);

#endif
