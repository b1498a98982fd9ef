/* Plain C. On x86 each fmaf is a call, which is slow but gives the vector kernels' results. */
#include <math.h>

#define KERNEL ws_product_scalar
typedef float vector __attribute__((vector_size(4 * sizeof(float))));
enum { TILE_ROWS = 4 };

static inline vector splat(float value)
{
    return (vector){value, value, value, value};
}

static inline vector multiply_add(vector a, vector b, vector c)
{
    return (vector){fmaf(a[0], b[0], c[0]), fmaf(a[1], b[1], c[1]), fmaf(a[2], b[2], c[2]),
                    fmaf(a[3], b[3], c[3])};
}

static inline void store_first(float *to, vector values, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = values[i];
}

#include "nn/product_kernel.h"
