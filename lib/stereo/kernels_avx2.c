#include "stereo/vector_x86.h"

static inline vector hamming(vector a, vector b)
{
    const vector nibble = splat(0x0F);
    const vector bits_in_nibble =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    vector low = _mm256_xor_si256(a, b), high = _mm256_srli_epi16(low, 4);
    return _mm256_add_epi8(_mm256_shuffle_epi8(bits_in_nibble, both(low, nibble)),
                           _mm256_shuffle_epi8(bits_in_nibble, both(high, nibble)));
}

#define KERNEL_TABLE ws_stereo_kernels_avx2
#include "stereo/kernel_table.h"
