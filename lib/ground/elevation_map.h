/* The digital elevation map of Ghidini 3.4 and 4.4: a grid on the road plane whose rows lengthen
 * with distance, as the points thin out. Row 0 is the nearest, and column 0 the rightmost.
 *
 * The thesis keeps a cell's least height for curbs and its greatest for barriers. Extremes follow
 * the noise, so a cell here keeps its mean height, and a bit for each layer of height that it
 * occupies, which has the greatest height in it and tells a wall from a branch. */
#ifndef WS_GROUND_ELEVATION_MAP_H
#define WS_GROUND_ELEVATION_MAP_H

#include "base/numeric.h"
#include "ground/view.h"

#define WS_LAYER_M 0.125f
#define WS_LOWEST_LAYER_M (-1.25f)
enum { WS_LAYERS = 32 };

typedef struct {
    double range_m, half_width_m, cell_width_m;
    double noise_px; /* the matching error, from which all height errors follow */
} ws_map_extent;

typedef struct {
    float x_m, length_m; /* its middle */
    float noise_m;       /* the error of a height there */
} ws_map_row;

/* All zeros is an empty map. */
typedef struct {
    ws_map_extent extent;
    int columns;
    WS_ARRAY(ws_map_row) rows;
    ws_image height; /* float: the mean; NaN if the cell is unseen or holds something upright */
    ws_image weight; /* float: how many frames' worth of evidence the height has; 0 with NaN */
    ws_image layers; /* int32: bit k for points WS_LOWEST_LAYER_M + k WS_LAYER_M high */

    ws_ints row_at; /* by x, in small steps */
    ws_image sums;
    ws_floats scratch;
} ws_elevation_map;

ws_status ws_elevation_map_build(ws_elevation_map *map, const ws_map_extent *extent,
                                 const ws_stereo_view *view);
/* Blends in an earlier map, at `memory` times its weight, where both show the same ground. */
void ws_elevation_map_fuse(ws_elevation_map *map, const ws_elevation_map *earlier,
                           const ws_pose *before_from_now, double memory);
void ws_elevation_map_release(ws_elevation_map *map);

#define WS_MAP_STEP_M 0.05f

/* The index of the cell at a place, or -1 outside the map. */
static inline int ws_map_cell(const ws_elevation_map *map, float x_m, float y_m)
{
    float step = x_m * (1 / WS_MAP_STEP_M);
    float column = y_m / (float)map->extent.cell_width_m + 0.5f * (float)map->columns;
    if (!(step >= 0 && step < (float)map->row_at.count && column >= 0 &&
          column < (float)map->columns))
        return -1;
    int row = map->row_at.items[(int)step];
    return row < 0 ? -1 : row * map->columns + (int)column;
}

static inline double ws_map_column_y(const ws_elevation_map *map, double column)
{
    return (column + 0.5 - 0.5 * map->columns) * map->extent.cell_width_m;
}

/* The row at `x_m`, or the nearest one. */
static inline const ws_map_row *ws_map_row_near(const ws_elevation_map *map, double x_m)
{
    int row = map->row_at.items[(int)WS_CLAMP(x_m / WS_MAP_STEP_M, 0, map->row_at.count - 1.0)];
    return &map->rows.items[WS_MAX(row, 0)];
}

/* A cell's layers with the one at `height_m` as bit 0. */
static inline uint32_t ws_layers_above(int32_t layers, float height_m)
{
    float first = (height_m - WS_LOWEST_LAYER_M) * (1 / WS_LAYER_M) + 0.5f;
    return (uint32_t)layers >> (int)WS_CLAMP(first, 0.0f, WS_LAYERS - 1.0f);
}

#endif
