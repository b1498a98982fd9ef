#include "detect/obstacles/marking.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

/* By a pixel's height over the road. The last two count in the U-disparity. */
enum { UNMATCHED, OUT_OF_REACH, ROAD, LOW, HIGH };
enum { MARKED = 255, SLOPE_ROWS = 5, MAX_HIDDEN_PX = 16 };

/* A surface is level if its disparity falls up the image by this share of the road's fall. */
static const float LEVEL_SHARE = 0.55f;

/* The settings in terms of disparity. Heights are shares of the camera's. */
typedef struct {
    float doffs, least, most, noise;
    float foot_share, high_share, bank_share, top_share;
    float tolerance_per_square;
    float rows_per_disparity;
    int least_rows;
} limits;

/* The road's disparity along one row. */
typedef struct {
    float first, per_column;
    float fall; /* to SLOPE_ROWS higher up */
} road_row;

static limits limits_of(const ws_obstacle_config *config, const ws_stereo_view *view, bool has_road)
{
    const ws_stereo_camera *camera = &view->camera;
    double focal_baseline = camera->fx * camera->baseline_m;
    double camera_m = view->vehicle_from_camera.translation.z;
    return (limits){
        .doffs = (float)camera->doffs_px,
        .least = (float)fmax(focal_baseline / config->max_range_m, 2 * config->noise_px),
        .most = (float)WS_MIN(view->disparity->width, WS_MAX_OBSTACLE_DISPARITY),
        .noise = (float)config->noise_px,
        .foot_share = has_road ? (float)(config->foot_m / camera_m) : 0,
        .bank_share = has_road ? (float)(config->max_bank_m / camera_m) : 0,
        .high_share = has_road ? (float)(config->min_height_m / camera_m) : INFINITY,
        .top_share = has_road ? (float)(config->max_height_m / camera_m) : INFINITY,
        .tolerance_per_square = (float)(config->depth_tolerance_m / focal_baseline),
        .rows_per_disparity = (float)(config->min_height_m * camera->fy / focal_baseline),
        .least_rows = config->min_height_px,
    };
}

static road_row road_in_row(const ws_road_rows *road, int y)
{
    if (!road->known)
        return (road_row){0, 0, INFINITY};
    const float *of_row = road->of_row.items;
    return (road_row){of_row[y], road->per_column, of_row[y] - of_row[WS_MAX(y - SLOPE_ROWS, 0)]};
}

/* A point's height over the road, as a share of the camera's, is its disparity's excess over the
 * road's as a share of its own. */
WS_VECTORISED static void sort_row(const float *restrict row, const float *restrict above,
                                   int width, int y, road_row road, limits limit,
                                   uint8_t *restrict kinds, int *restrict furthest)
{
    for (int x = 0; x < width; x++) {
        float disparity = row[x] + limit.doffs;
        float excess = disparity - (road.first + road.per_column * (float)x);
        int level =
            (row[x] - above[x] > LEVEL_SHARE * road.fall) & (excess < limit.bank_share * disparity);
        int raised = (excess > limit.noise) & (excess > limit.foot_share * disparity) & (level ^ 1);
        int high = raised & (excess > limit.noise + limit.high_share * disparity);
        int within = (disparity >= limit.least) & (disparity < limit.most) &
                     (excess < limit.top_share * disparity);
        /* Sums, where choices would keep the compiler from vectorising. */
        int kind = !isnan(disparity) + (-within & (1 + raised + high));
        kinds[x] = (uint8_t)kind;
        furthest[x] += -(kind == ROAD) & (y - furthest[x]);
    }
}

static void count_u_disparity(ws_obstacle_marker *marker, const ws_image *map, float doffs)
{
    uint16_t *counts = marker->u_disparity.data;
    size_t width = (size_t)map->width;
    memset(counts, 0, ws_image_bytes(&marker->u_disparity));
    for (int y = 0; y < map->height; y++) {
        const float *row = ws_row_f32(map, y);
        const uint8_t *kinds = ws_row_u8(&marker->kinds, y);
        for (size_t x = 0; x < width; x++)
            if (kinds[x] >= LOW)
                counts[(size_t)(int)(row[x] + doffs + 0.5f) * width + x]++;
    }
}

/* The adaptive threshold, on the two cells that a disparity lies between, and the horizontal
 * enhancement, which takes whatever is high. */
static void threshold_row(const ws_obstacle_marker *marker, const float *row, const uint8_t *kinds,
                          limits limit, uint8_t *mask)
{
    const uint16_t *counts = marker->u_disparity.data;
    size_t width = (size_t)marker->kinds.width;
    for (size_t x = 0; x < width; x++)
        mask[x] = kinds[x] == HIGH ? MARKED : 0;
    for (const uint8_t *low = kinds; (low = memchr(low, LOW, width - (size_t)(low - kinds)));
         low++) {
        size_t x = (size_t)(low - kinds);
        float disparity = row[x] + limit.doffs;
        const uint16_t *cell = counts + (size_t)(int)disparity * width + x;
        int rows = cell[0] + cell[width];
        if (rows >= limit.least_rows && (float)rows >= limit.rows_per_disparity * disparity)
            mask[x] = MARKED;
    }
}

/* The vertical enhancement, for one row. Each column carries the disparity of its last marked
 * pixel on through those that are like it or unmatched, but not below the obstacle's foot. */
WS_VECTORISED static void extend_row(const float *restrict row, const uint8_t *restrict kinds,
                                     int width, road_row road, limits limit,
                                     float *restrict carried, uint8_t *restrict mask)
{
    for (int x = 0; x < width; x++) {
        float disparity = row[x] + limit.doffs, last = carried[x];
        float tolerance = limit.noise + limit.tolerance_per_square * last * last;
        bool alike = (fabsf(disparity - last) < tolerance) & (kinds[x] >= ROAD);
        bool extends = (alike | (kinds[x] == UNMATCHED)) & (last > 0) &
                       (last * (1 - limit.foot_share) > road.first + road.per_column * (float)x);
        bool measured = (mask[x] != 0) & (kinds[x] != UNMATCHED);
        last = extends ? last : 0;
        carried[x] = measured ? disparity : last;
        mask[x] |= extends ? MARKED : 0;
    }
}

static void extend_columns(ws_obstacle_marker *marker, const ws_image *map,
                           const ws_road_rows *road, limits limit, bool downwards, ws_image *mask)
{
    memset(marker->carried.items, 0, marker->carried.count * sizeof(float));
    for (int i = 0; i < map->height; i++) {
        int y = downwards ? i : map->height - 1 - i;
        extend_row(ws_row_f32(map, y), ws_row_u8(&marker->kinds, y), map->width,
                   road_in_row(road, y), limit, marker->carried.items, ws_row_u8(mask, y));
    }
}

/* Left of a near thing lies road that the right camera cannot see. Each run loses its unmatched
 * start and `trim_px` more, but a third of its length at most. */
static void trim_row(const uint8_t *kinds, uint8_t *mask, int width, int trim_px)
{
    uint8_t *end = mask + width;
    for (uint8_t *start = mask, *stop; (start = memchr(start, MARKED, (size_t)(end - start)));
         start = stop) {
        stop = memchr(start, 0, (size_t)(end - start));
        stop = stop ? stop : end;
        ptrdiff_t most = (stop - start) / 3, hidden = 0;
        while (hidden < WS_MIN(most, MAX_HIDDEN_PX) && kinds[start - mask + hidden] == UNMATCHED)
            hidden++;
        memset(start, 0, (size_t)WS_MIN(hidden + trim_px, most));
    }
}

ws_status ws_mark_obstacles(ws_obstacle_marker *marker, const ws_obstacle_config *config,
                            const ws_stereo_view *view, const ws_road_rows *road, ws_image *mask)
{
    const ws_image *map = view->disparity;
    limits limit = limits_of(config, view, road->known);
    WS_TRY(ws_image_reshape(mask, map->width, map->height, 1, WS_U8));
    WS_TRY(ws_image_reshape(&marker->kinds, map->width, map->height, 1, WS_U8));
    WS_TRY(ws_image_reshape(&marker->u_disparity, map->width, (int)limit.most + 2, 1, WS_U16));
    WS_TRY(WS_RESIZE(&marker->carried, (size_t)map->width));
    WS_TRY(WS_RESIZE(&marker->furthest_road_row, (size_t)map->width));
    for (int x = 0; x < map->width; x++)
        marker->furthest_road_row.items[x] = map->height;

    for (int y = map->height - 1; y >= 0; y--)
        sort_row(ws_row_f32(map, y), ws_row_f32(map, WS_MAX(y - SLOPE_ROWS, 0)), map->width, y,
                 road_in_row(road, y), limit, ws_row_u8(&marker->kinds, y),
                 marker->furthest_road_row.items);
    count_u_disparity(marker, map, limit.doffs);
    for (int y = 0; y < map->height; y++)
        threshold_row(marker, ws_row_f32(map, y), ws_row_u8(&marker->kinds, y), limit,
                      ws_row_u8(mask, y));
    extend_columns(marker, map, road, limit, true, mask);
    extend_columns(marker, map, road, limit, false, mask);
    for (int y = 0; y < map->height; y++)
        trim_row(ws_row_u8(&marker->kinds, y), ws_row_u8(mask, y), map->width, config->trim_px);
    return WS_OK;
}

void ws_obstacle_marker_release(ws_obstacle_marker *marker)
{
    ws_image_release(&marker->kinds);
    ws_image_release(&marker->u_disparity);
    WS_RELEASE(&marker->carried);
    WS_RELEASE(&marker->furthest_road_row);
}
