/* The vector operations that AVX2 and AVX-512 share; kernels_scalar.c defines what they do. */
#ifndef WS_STEREO_VECTOR_X86_H
#define WS_STEREO_VECTOR_X86_H

#include <immintrin.h>

#include "stereo/kernels.h"

typedef __m256i vector;

#define load(bytes) _mm256_loadu_si256((const vector *)(bytes))
#define store(bytes, value) _mm256_storeu_si256((vector *)(bytes), value)
#define splat(value) _mm256_set1_epi8((char)(value))
#define add _mm256_adds_epu8
#define subtract _mm256_subs_epu8
#define subtract_wrapping _mm256_sub_epi8
#define least _mm256_min_epu8
#define average _mm256_avg_epu8
#define both _mm256_and_si256
#define either _mm256_or_si256
#define equal _mm256_cmpeq_epi8
#define choose(mask, if_set, if_clear) _mm256_blendv_epi8(if_clear, if_set, mask)

/* Interleaving rows i and i + 8 four times over transposes a block of 16 by 16. */
static inline void interleave(const vector *rows, vector *mixed)
{
    for (int i = 0; i < 8; i++) {
        mixed[2 * i] = _mm256_unpacklo_epi8(rows[i], rows[i + 8]);
        mixed[2 * i + 1] = _mm256_unpackhi_epi8(rows[i], rows[i + 8]);
    }
}

static inline void transpose(const ws_lanes *source, size_t stride, ws_lanes *result)
{
    for (int half = 0; half < WS_TILE; half += 16) {
        vector rows[16], mixed[16];
        for (int i = 0; i < 16; i++)
            rows[i] = _mm256_loadu2_m128i((const __m128i *)&source[(i + 16) * stride].lane[half],
                                          (const __m128i *)&source[i * stride].lane[half]);
        interleave(rows, mixed);
        interleave(mixed, rows);
        interleave(rows, mixed);
        interleave(mixed, rows);
        for (int i = 0; i < 16; i++)
            store(&result[(half + i) * stride], rows[i]);
    }
}

#endif
