/* The matcher's inner loops, as one table for each instruction set.
 *
 * They are written once, in sweep_kernels.h and row_kernels.h, over a few operations on 32 bytes
 * that each kernels_*.c supplies. Every table gives the same output, bit for bit. */
#ifndef WS_STEREO_KERNELS_H
#define WS_STEREO_KERNELS_H

#include "base/cpu.h"
#include "image/image.h"

enum {
    WS_TILE = 32,            /* a tile's side, and the lanes of a vector */
    WS_MAX_CANDIDATES = 255, /* so that a lane can hold a candidate's index */
    WS_CENSUS_RADIUS = 3,
    WS_FEATURE_PLANES = 5,
    WS_SMOOTHING_PAIRS = 3,
    WS_WINDOW_WIDTH = 5, /* of the refinement */
    WS_WINDOW_HEIGHT = 5,
};

/* One byte for each pixel of a tile's row, or of its column. */
typedef struct {
    _Alignas(WS_TILE) uint8_t lane[WS_TILE];
} ws_lanes;

/* The disparities at which a tile is matched, and its place in the cost volume. */
typedef struct {
    bool blind; /* nothing is known around it: paths pass through, but it gets no matches */
    int count;
    int disparities[WS_MAX_CANDIDATES]; /* rising */
    size_t first_cost;                  /* of WS_TILE * count vectors */
} ws_tile;

typedef struct {
    uint8_t rise, fall; /* for a change of one pixel, going right or down */
    uint8_t jump;       /* for a larger one, where the image is even */
    uint8_t edge_jump;  /* and across a strong edge */
} ws_penalties;

/* One search of a pair, as the sweeps see it. */
typedef struct {
    const ws_image *left, *right;
    const ws_tile *tiles; /* by rows */
    int tiles_across, tiles_down;
    ws_penalties along_rows, along_columns;
    uint8_t uniqueness;
    ws_lanes *volume;
    ws_image *disparity, *cost; /* results: float, and the winners' 8-bit costs */
} ws_sweep;

/* The vectors of scratch memory that a sweep needs, if a line of tiles has so many candidates. */
size_t ws_sweep_scratch_size(int tiles_across, size_t candidates);

/* A least-squares change of disparity is the sum of pulls over the sum of stiffnesses. */
typedef struct {
    int16_t pull, stiffness;
} ws_terms;

static inline ws_terms ws_terms_add(ws_terms a, ws_terms b)
{
    return (ws_terms){(int16_t)(a.pull + b.pull), (int16_t)(a.stiffness + b.stiffness)};
}

typedef struct {
    /* Fills the volume's row of tiles with costs, aggregated leftwards and rightwards. */
    void (*sweep_rows)(const ws_sweep *sweep, int tile_y, ws_lanes *scratch);
    /* Aggregates a column of tiles upwards and downwards, and picks the winners. */
    void (*sweep_columns)(const ws_sweep *sweep, int tile_x, ws_lanes *scratch);

    /* The rest work on rows of `width` pixels; see row_kernels.h. */
    void (*halve)(const uint8_t *upper, const uint8_t *lower, int width, uint8_t *half);
    void (*smooth)(const float *row, ptrdiff_t stride, float limit, float span, int width,
                   float *result);
    void (*band_pass)(const uint8_t *row, int width, int16_t *texture);
    void (*compare)(const int16_t *left, const int16_t *right, const float *disparity, int width,
                    ws_terms *terms);
    void (*correct)(const float *start, ws_terms *const *rows, float damping, int width,
                    ws_terms *sums, float *result);
} ws_stereo_kernels;

extern const ws_stereo_kernels ws_stereo_kernels_scalar, ws_stereo_kernels_avx2,
    ws_stereo_kernels_avx512, ws_stereo_kernels_neon;

const ws_stereo_kernels *ws_stereo_kernels_for(ws_cpu cpu);

#endif
