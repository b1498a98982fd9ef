/* The sweeps keep to 256 bits, a tile's side, and gain a population count and twice the registers.
 * The compiler widens the row kernels. */
#include "stereo/vector_x86.h"

static inline vector hamming(vector a, vector b)
{
    return _mm256_popcnt_epi8(_mm256_xor_si256(a, b));
}

#define KERNEL_TABLE ws_stereo_kernels_avx512
#include "stereo/kernel_table.h"
