/* Matching costs of a row of tiles. A vector holds a column of pixels, so that a disparity is an
 * offset between whole vectors. Part of kernel_table.h. */
#include <string.h>

#include "base/numeric.h"
#include "stereo/kernels.h"

enum { CENSUS_PLANES = 3, SLOPE_PLANE = CENSUS_PLANES, GRAY_PLANE };
_Static_assert(GRAY_PLANE + 1 == WS_FEATURE_PLANES, "the scratch memory is sized by this");
/* A cost is the census bits that differ, plus the difference of gradients clipped at MAX_SLOPE.
 * Beyond the other image's border it is that of a middling match, which paths pass through. */
enum { MAX_SLOPE = 4, UNSEEN_COST = 10 };
enum { PATCH_SIDE = WS_TILE + 2 * WS_CENSUS_RADIUS, PATCH_PITCH = 2 * WS_TILE };

/* The neighbours, as x and y, that a pixel is compared with. The pattern is taller than wide,
 * since the paths run along rows first. */
static const int8_t CENSUS_PATTERN[CENSUS_PLANES][8][2] = {
    {{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}},
    {{-2, -2}, {0, -2}, {2, -2}, {-2, 0}, {2, 0}, {-2, 2}, {0, 2}, {2, 2}},
    {{-1, -2}, {1, -2}, {-1, 2}, {1, 2}, {-1, -3}, {1, -3}, {-1, 3}, {1, 3}},
};

typedef struct {
    ws_lanes plane[WS_FEATURE_PLANES];
} features;

static inline vector distance(vector a, vector b)
{
    return either(subtract(a, b), subtract(b, a));
}

/* Copies a tile and its surroundings, repeating the image's border. */
static void copy_patch(const ws_image *image, int tile_x, int tile_y, uint8_t *patch)
{
    int x0 = tile_x * WS_TILE - WS_CENSUS_RADIUS, y0 = tile_y * WS_TILE - WS_CENSUS_RADIUS;
    for (int y = 0; y < PATCH_SIDE; y++, patch += PATCH_PITCH) {
        const uint8_t *row = ws_row_u8(image, WS_CLAMP(y0 + y, 0, image->height - 1));
        if (x0 >= 0 && x0 + PATCH_PITCH <= image->width)
            memcpy(patch, row + x0, PATCH_PITCH);
        else
            for (int x = 0; x < PATCH_SIDE; x++)
                patch[x] = row[WS_CLAMP(x0 + x, 0, image->width - 1)];
    }
}

static inline vector census_plane(const uint8_t *pixels, vector centre, int plane)
{
    vector bits = splat(0);
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) {
        const int8_t *offset = CENSUS_PATTERN[plane][i];
        vector neighbour = load(pixels + offset[1] * PATCH_PITCH + offset[0]);
        bits = either(bits, both(equal(least(neighbour, centre), centre), splat(1 << i)));
    }
    return bits;
}

static inline vector column_mean(const uint8_t *pixels)
{
    return average(average(load(pixels - PATCH_PITCH), load(pixels + PATCH_PITCH)), load(pixels));
}

/* The horizontal gradient about 128, clipped so that strong edges have no more say than weak. */
static inline vector slope_plane(const uint8_t *pixels)
{
    vector before = column_mean(pixels - 1), after = column_mean(pixels + 1);
    vector limit = splat(MAX_SLOPE);
    return subtract(add(splat(128), least(subtract(after, before), limit)),
                    least(subtract(before, after), limit));
}

/* Writes the features of a tile's WS_TILE columns. */
static void describe_tile(const ws_image *image, int tile_x, int tile_y, features *columns)
{
    _Alignas(PATCH_PITCH) uint8_t patch[PATCH_SIDE * PATCH_PITCH];
    features rows[WS_TILE];
    copy_patch(image, tile_x, tile_y, patch);
    for (int y = 0; y < WS_TILE; y++) {
        const uint8_t *pixels = patch + (y + WS_CENSUS_RADIUS) * PATCH_PITCH + WS_CENSUS_RADIUS;
        vector centre = load(pixels);
#pragma GCC unroll 4
        for (int plane = 0; plane < CENSUS_PLANES; plane++)
            store(&rows[y].plane[plane], census_plane(pixels, centre, plane));
        store(&rows[y].plane[SLOPE_PLANE], slope_plane(pixels));
        store(&rows[y].plane[GRAY_PLANE], centre);
    }
    for (int plane = 0; plane <= GRAY_PLANE; plane++)
        transpose((ws_lanes *)rows + plane, WS_FEATURE_PLANES, (ws_lanes *)columns + plane);
}

/* The costs of column x at each of the tile's disparities. */
static inline void match_column(const features *left, const features *right, int x, int width,
                                const ws_tile *tile, ws_lanes *costs)
{
    vector own[SLOPE_PLANE + 1];
    for (int plane = 0; plane <= SLOPE_PLANE; plane++)
        own[plane] = load(&left[x].plane[plane]);
    vector unseen = splat(UNSEEN_COST);
    for (int i = 0, count = tile->count; i < count; i++) {
        int partner = x - tile->disparities[i];
        if (partner < 0 || partner >= width) {
            store(&costs[i], unseen);
            continue;
        }
        const ws_lanes *other = right[partner].plane;
        vector cost = distance(own[SLOPE_PLANE], load(&other[SLOPE_PLANE]));
        for (int plane = 0; plane < CENSUS_PLANES; plane++)
            cost = add(cost, hamming(own[plane], load(&other[plane])));
        store(&costs[i], cost);
    }
}
