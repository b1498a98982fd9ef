#include "ground/terrain.h"

#include "base/cpu.h"

/* What one move from cell to cell allows. */
typedef struct {
    float free_m;   /* a change of height that a road could have */
    float limit_m;  /* the most by which the level follows */
    float toll_m;   /* keeps ways short */
    float unseen_m; /* and in view */
} move;

typedef struct {
    float level, climb;
} way;

static const float LANE_HALF_WIDTH_M = 1, HIGHEST_STEP_M = 0.35f, OBSTACLE_TOLL_M = 0.1f;

/* `height` is NaN where unseen, and infinite on an obstacle. */
static inline way go(way from, float height, move allowed)
{
    float change = height - from.level, size = fabsf(change);
    float climb = size < HIGHEST_STEP_M ? WS_MAX(size - allowed.free_m, 0.0f) : OBSTACLE_TOLL_M;
    float follow = WS_CLAMP(change, -allowed.limit_m, allowed.limit_m);
    return (way){from.level + (change < HIGHEST_STEP_M ? follow : 0),
                 from.climb + allowed.toll_m + (size == size ? climb : allowed.unseen_m)};
}

WS_VECTORISED static void smooth_row(const float *heights, const int32_t *layers,
                                     float *restrict smooth, int count)
{
    smooth[0] = smooth[count - 1] = NAN;
    for (int c = 1; c < count - 1; c++) {
        float left = heights[c - 1], middle = heights[c], right = heights[c + 1];
        float mean = (left + middle + right) / 3;
        smooth[c] = mean == mean ? mean : middle == middle || !layers[c] ? middle : INFINITY;
    }
}

WS_VECTORISED static void go_ahead(const float *heights, move allowed, const float *levels_behind,
                                   const float *climbs_behind, float *restrict levels,
                                   float *restrict climbs, int count)
{
    for (int c = 0; c < count; c++) {
        way next = go((way){levels_behind[c], climbs_behind[c]}, heights[c], allowed);
        levels[c] = next.level;
        climbs[c] = next.climb;
    }
}

static void go_sideways(const float *heights, move allowed, float *levels, float *climbs, int from,
                        int to, int step)
{
    for (int c = from + step; c != to; c += step) {
        if (climbs[c - step] >= climbs[c])
            continue;
        way next = go((way){levels[c - step], climbs[c - step]}, heights[c], allowed);
        if (next.climb < climbs[c])
            levels[c] = next.level, climbs[c] = next.climb;
    }
}

ws_status ws_terrain_build(ws_terrain *terrain, const ws_elevation_map *map)
{
    const float ROAD_GRADE = 0.04f, STEEPEST_AHEAD = 0.12f, STEEPEST_ASIDE = 0.25f;
    const float NOISE_SHARE = 0.4f, TOLL_PER_M = 0.002f, UNSEEN_TOLL_PER_M = 0.06f, FAR_OFF = 1e3f;
    int columns = map->columns, rows = (int)map->rows.count;
    WS_TRY(ws_image_reshape(&terrain->level_m, columns, rows, 1, WS_F32));
    WS_TRY(ws_image_reshape(&terrain->climb_m, columns, rows, 1, WS_F32));
    WS_TRY(ws_image_reshape(&terrain->smooth, columns, rows, 1, WS_F32));
    float width = (float)map->extent.cell_width_m;
    for (int row = 0; row < rows; row++) {
        const ws_map_row *about = &map->rows.items[row];
        float *heights = ws_row_f32(&terrain->smooth, row);
        float *levels = ws_row_f32(&terrain->level_m, row),
              *climbs = ws_row_f32(&terrain->climb_m, row);
        smooth_row(ws_row_f32(&map->height, row), ws_row_i32(&map->layers, row), heights, columns);
        move ahead = {ROAD_GRADE * about->length_m + about->noise_m,
                      STEEPEST_AHEAD * about->length_m, 0, 0};
        move aside = {ROAD_GRADE * width + NOISE_SHARE * about->noise_m, STEEPEST_ASIDE * width,
                      TOLL_PER_M * width, UNSEEN_TOLL_PER_M * width};
        if (row > 0)
            go_ahead(heights, ahead, levels - columns, climbs - columns, levels, climbs, columns);
        for (int c = 0; c < columns && row == 0; c++) {
            levels[c] = 0;
            climbs[c] =
                fabs(ws_map_column_y(map, c)) < WS_MAX(LANE_HALF_WIDTH_M, width) ? 0 : FAR_OFF;
        }
        go_sideways(heights, aside, levels, climbs, 0, columns, 1);
        go_sideways(heights, aside, levels, climbs, columns - 1, -1, -1);
    }
    return WS_OK;
}

void ws_terrain_release(ws_terrain *terrain)
{
    ws_image_release(&terrain->level_m);
    ws_image_release(&terrain->climb_m);
    ws_image_release(&terrain->smooth);
}
