#include "synth/texture.h"

#include <string.h>

#include "base/random.h"

enum { SIDE = WS_NOISE_SIDE, OCTAVES = 5 };

/* The levels lie one after another along each axis, the finest first. */
static int level_start(int level)
{
    return 2 * SIDE - (2 * SIDE >> level);
}

static float lattice_value(uint64_t seed, int x, int y, int cells)
{
    uint64_t cell = (uint64_t)(y & (cells - 1)) * SIDE + (uint64_t)(x & (cells - 1));
    return (float)(ws_hash(seed + cell) >> 40) * 0x1p-23f - 1;
}

static void add_octave(ws_noise *noise, uint64_t seed, int step)
{
    int cells = SIDE / step;
    for (int y = 0; y < cells; y++)
        for (int x = 0; x < cells; x++) {
            float a = lattice_value(seed, x, y, cells), b = lattice_value(seed, x + 1, y, cells);
            float c = lattice_value(seed, x, y + 1, cells);
            float d = lattice_value(seed, x + 1, y + 1, cells);
            for (int j = 0; j < step; j++) {
                float down = (float)j / (float)step;
                float left = a + down * (c - a), right = b + down * (d - b);
                for (int i = 0; i < step; i++)
                    noise->texels[y * step + j][x * step + i] +=
                        left + (right - left) * (float)i / (float)step;
            }
        }
}

void ws_noise_fill(ws_noise *noise, uint64_t seed)
{
    memset(noise, 0, sizeof *noise);
    for (int octave = 0; octave < OCTAVES; octave++)
        add_octave(noise, ws_hash(seed * OCTAVES + (uint64_t)octave + 1), 1 << octave);
    for (int y = 0; y < SIDE; y++)
        for (size_t x = 0; x < SIDE - 1; x++)
            noise->texels[y][SIDE + x] =
                (noise->texels[y][2 * x] + noise->texels[y][2 * x + 1]) / 2;
    for (size_t y = 0; y < SIDE - 1; y++)
        for (int x = 0; x < 2 * SIDE; x++)
            noise->texels[SIDE + y][x] =
                (noise->texels[2 * y][x] + noise->texels[2 * y + 1][x]) / 2;
}

typedef struct {
    int first, second;
    float along;
} texel_pair;

/* The two texels of a level about a position. */
static inline texel_pair texels_about(double at, int level)
{
    /* Whole periods, which keep the position positive so that truncation rounds down. */
    const double SHIFT = 0x1p32;
    const int cells = SIDE >> level;
    double position = at * cells * (1.0 / SIDE) + (SHIFT - 0.5);
    int64_t whole = (int64_t)position;
    return (texel_pair){level_start(level) + (int)(whole & (cells - 1)),
                        level_start(level) + (int)((whole + 1) & (cells - 1)),
                        (float)(position - (double)whole)};
}

/* The last level whose texels are no wider than `size`, or the first. */
static inline int level_for(double size)
{
    return 31 - __builtin_clz((unsigned)WS_MIN(size, SIDE - 1.0) | 1);
}

static inline float interpolate(const ws_noise *noise, texel_pair x, texel_pair y)
{
    const float *upper = noise->texels[y.first], *lower = noise->texels[y.second];
    float top = upper[x.first] + x.along * (upper[x.second] - upper[x.first]);
    float bottom = lower[x.first] + x.along * (lower[x.second] - lower[x.first]);
    return top + y.along * (bottom - top);
}

/* Levels are blended along v, where a road's footprints differ between the cameras of a pair: a
 * switch of level that only one of them has made would be a false disparity. */
double ws_noise_at(const ws_noise *noise, const ws_footprint *at, double grains_per_m)
{
    texel_pair x =
        texels_about(at->u * grains_per_m, level_for(at->u_size * grains_per_m * M_SQRT2));
    double v = at->v * grains_per_m, size = at->v_size * grains_per_m;
    int level = level_for(size);
    float finer = interpolate(noise, x, texels_about(v, level));
    if (size <= 1)
        return finer;
    double coarser_share = size * (SIDE >> level) * (1.0 / SIDE) - 1;
    return finer +
           WS_MIN(coarser_share, 1.0) * (interpolate(noise, x, texels_about(v, level + 1)) - finer);
}

/* How much of [0, at] the bands cover. */
static double covered_up_to(double at, double period, double width)
{
    double whole = floor(at / period), rest = at - whole * period;
    return whole * width + WS_MIN(rest, width);
}

double ws_bands_cover(double at, double size, double period, double width)
{
    return (covered_up_to(at + size / 2, period, width) -
            covered_up_to(at - size / 2, period, width)) /
           size;
}
