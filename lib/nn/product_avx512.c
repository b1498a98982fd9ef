#include <immintrin.h>

#define KERNEL ws_product_avx512
#define splat _mm512_set1_ps
#define multiply_add _mm512_fmadd_ps
typedef __m512 vector;
enum { TILE_ROWS = 8 };

static inline void store_first(float *to, vector values, int count)
{
    _mm512_mask_storeu_ps(to, (__mmask16)((1u << count) - 1), values);
}

#include "nn/product_kernel.h"
