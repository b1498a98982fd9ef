/* The vector operations in plain C, which defines them for the other instruction sets. */
#include <string.h>

#include "base/numeric.h"
#include "stereo/kernels.h"

typedef struct {
    uint8_t lane[WS_TILE];
} vector;

static inline vector load(const void *bytes)
{
    vector result;
    memcpy(&result, bytes, sizeof result);
    return result;
}

static inline void store(void *bytes, vector value)
{
    memcpy(bytes, &value, sizeof value);
}

static inline vector splat(uint8_t value)
{
    vector result;
    memset(&result, value, sizeof result);
    return result;
}

static inline uint8_t count_bits(uint8_t bits)
{
    bits = (bits & 0x55) + (bits >> 1 & 0x55);
    bits = (bits & 0x33) + (bits >> 2 & 0x33);
    return (bits & 0x0F) + (bits >> 4);
}

#define LANEWISE(name, expression)                                                                 \
    static inline vector name(vector first, vector second)                                         \
    {                                                                                              \
        vector result;                                                                             \
        for (int i = 0; i < WS_TILE; i++) {                                                        \
            uint8_t a = first.lane[i], b = second.lane[i];                                         \
            result.lane[i] = (uint8_t)(expression);                                                \
        }                                                                                          \
        return result;                                                                             \
    }

// clang-format off
LANEWISE(add, (uint8_t)(a + b) < a ? UINT8_MAX : a + b)
LANEWISE(subtract, a - WS_MIN(a, b))
LANEWISE(subtract_wrapping, a - b)
LANEWISE(least, WS_MIN(a, b))
LANEWISE(average, (a + b + 1) >> 1)
LANEWISE(both, a & b)
LANEWISE(either, a | b)
LANEWISE(equal, a == b ? UINT8_MAX : 0)
LANEWISE(hamming, count_bits(a ^ b))
// clang-format on

/* `mask` is all ones or all zeros in each lane. */
static inline vector choose(vector mask, vector if_set, vector if_clear)
{
    vector result;
    for (int i = 0; i < WS_TILE; i++)
        result.lane[i] = (mask.lane[i] & if_set.lane[i]) | (~mask.lane[i] & if_clear.lane[i]);
    return result;
}

/* Of WS_TILE vectors that lie `stride` vectors apart. */
static inline void transpose(const ws_lanes *source, size_t stride, ws_lanes *result)
{
    for (int i = 0; i < WS_TILE; i++)
        for (int j = 0; j < WS_TILE; j++)
            result[i * stride].lane[j] = source[j * stride].lane[i];
}

#define KERNEL_TABLE ws_stereo_kernels_scalar
#include "stereo/kernel_table.h"
