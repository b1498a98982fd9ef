/* The vector operations on pairs of NEON registers; kernels_scalar.c defines what they do. */
#include <arm_neon.h>

#include "stereo/kernels.h"

typedef struct {
    uint8x16_t low, high;
} vector;

static inline vector load(const void *bytes)
{
    return (vector){vld1q_u8(bytes), vld1q_u8((const uint8_t *)bytes + 16)};
}

static inline void store(void *bytes, vector value)
{
    vst1q_u8(bytes, value.low);
    vst1q_u8((uint8_t *)bytes + 16, value.high);
}

static inline vector splat(uint8_t value)
{
    return (vector){vdupq_n_u8(value), vdupq_n_u8(value)};
}

static inline uint8x16_t count_differing_bits(uint8x16_t a, uint8x16_t b)
{
    return vcntq_u8(veorq_u8(a, b));
}

#define LANEWISE(name, operation)                                                                  \
    static inline vector name(vector a, vector b)                                                  \
    {                                                                                              \
        return (vector){operation(a.low, b.low), operation(a.high, b.high)};                       \
    }

LANEWISE(add, vqaddq_u8)
LANEWISE(subtract, vqsubq_u8)
LANEWISE(subtract_wrapping, vsubq_u8)
LANEWISE(least, vminq_u8)
LANEWISE(average, vrhaddq_u8)
LANEWISE(both, vandq_u8)
LANEWISE(either, vorrq_u8)
LANEWISE(equal, vceqq_u8)
LANEWISE(hamming, count_differing_bits)

static inline vector choose(vector mask, vector if_set, vector if_clear)
{
    return (vector){vbslq_u8(mask.low, if_set.low, if_clear.low),
                    vbslq_u8(mask.high, if_set.high, if_clear.high)};
}

/* Interleaving rows i and i + 8 four times over transposes a block of 16 by 16. */
static inline void interleave(const uint8x16_t *rows, uint8x16_t *mixed)
{
    for (int i = 0; i < 8; i++) {
        mixed[2 * i] = vzip1q_u8(rows[i], rows[i + 8]);
        mixed[2 * i + 1] = vzip2q_u8(rows[i], rows[i + 8]);
    }
}

static inline void transpose(const ws_lanes *source, size_t stride, ws_lanes *result)
{
    for (int top = 0; top < WS_TILE; top += 16) {
        for (int left = 0; left < WS_TILE; left += 16) {
            uint8x16_t rows[16], mixed[16];
            for (int i = 0; i < 16; i++)
                rows[i] = vld1q_u8(&source[(top + i) * stride].lane[left]);
            interleave(rows, mixed);
            interleave(mixed, rows);
            interleave(rows, mixed);
            interleave(mixed, rows);
            for (int i = 0; i < 16; i++)
                vst1q_u8(&result[(left + i) * stride].lane[top], rows[i]);
        }
    }
}

#define KERNEL_TABLE ws_stereo_kernels_neon
#include "stereo/kernel_table.h"
