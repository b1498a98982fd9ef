#include <immintrin.h>

#define KERNEL ws_product_avx2
#define splat _mm256_set1_ps
#define multiply_add _mm256_fmadd_ps
typedef __m256 vector;
enum { TILE_ROWS = 4 };

static inline void store_first(float *to, vector values, int count)
{
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    if (count == 8) /* masked stores are slow on some CPUs */
        _mm256_storeu_ps(to, values);
    else
        _mm256_maskstore_ps(to, _mm256_cmpgt_epi32(_mm256_set1_epi32(count), lanes), values);
}

#include "nn/product_kernel.h"
