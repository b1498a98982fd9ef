/* Seeded random numbers (SplitMix64): the same seed gives the same stream everywhere. */
#ifndef WS_BASE_RANDOM_H
#define WS_BASE_RANDOM_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* Seed it by its initialiser: `ws_random random = {seed};`. */
typedef struct {
    uint64_t state;
} ws_random;

/* Scrambles a number; also a hash for noise that depends on position alone. */
static inline uint64_t ws_hash(uint64_t value)
{
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9u;
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBu;
    return value ^ (value >> 31);
}

static inline uint64_t ws_random_bits(ws_random *random)
{
    return ws_hash(random->state += 0x9E3779B97F4A7C15u);
}

/* In [0, count), for a count of at least 1. */
static inline size_t ws_random_index(ws_random *random, size_t count)
{
    return (size_t)(ws_random_bits(random) % count);
}

/* In [low, high). */
static inline double ws_random_uniform(ws_random *random, double low, double high)
{
    return low + (high - low) * (double)(ws_random_bits(random) >> 11) * 0x1p-53;
}

/* Gaussian, with mean 0 and deviation 1. */
static inline double ws_random_normal(ws_random *random)
{
    double radius = sqrt(-2 * log(1 - ws_random_uniform(random, 0, 1)));
    return radius * cos(ws_random_uniform(random, 0, 2 * M_PI));
}

#endif
