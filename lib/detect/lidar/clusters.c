#include "detect/lidar/clusters.h"

#include <string.h>

#include "image/bounds.h"

enum { EMPTY, NEAR_POINTS, MAX_BRUSH_CELLS = 64, MEMOS = 8192, MEMO_STRIDE = 181 };

typedef struct {
    int x, y;
} cell;

typedef struct {
    float cells_per_m;
    cell sensor;
} grid_scale;

static cell cell_of(grid_scale scale, const ws_raised_point *point)
{
    return (cell){(int)(point->x * scale.cells_per_m + (float)scale.sensor.x),
                  (int)(point->y * scale.cells_per_m + (float)scale.sensor.y)};
}

/* Neighbouring beams hit the same cells, so what was worked out for a cell is kept a while. */
typedef struct {
    int key, value;
} memo;

static bool recall(memo *memos, cell at, memo **slot)
{
    int key = at.y * WS_MAX_IMAGE_SIDE + at.x;
    *slot = &memos[(at.y * MEMO_STRIDE + at.x) % MEMOS];
    bool known = (*slot)->key == key;
    (*slot)->key = key;
    return known;
}

/* The side of the square to paint for a point, so that points within the gap come to touch. */
static int brush_cells(const ws_lidar_config *config, double range_m)
{
    double gap_m = config->gap_m + config->gap_per_range * range_m;
    return (int)WS_CLAMP(gap_m / config->cell_m + 0.5, 1, MAX_BRUSH_CELLS);
}

static void paint_points(ws_image *grid, grid_scale scale, const ws_lidar_config *config,
                         const ws_raised_points *raised)
{
    memset(grid->data, EMPTY, ws_image_bytes(grid));
    memo memos[MEMOS] = {0}, *slot;
    for (size_t i = 0; i < raised->count; i++) {
        const ws_raised_point *point = &raised->items[i];
        cell at = cell_of(scale, point);
        if (point->height_m >= config->clearance_m || recall(memos, at, &slot))
            continue;
        int side = brush_cells(config, sqrtf(point->x * point->x + point->y * point->y));
        for (int y = at.y - side / 2; y < at.y - side / 2 + side; y++)
            memset(ws_row_u8(grid, y) + at.x - side / 2, NEAR_POINTS, (size_t)side);
    }
}

static ws_status index_rows(ws_lidar_clusters *found)
{
    const ws_components *components = &found->components;
    WS_TRY(WS_RESIZE(&found->first_run_of_row, (size_t)found->grid.height));
    size_t run = 0;
    for (int y = 0; y < found->grid.height; y++) {
        while (run < components->runs.count && components->runs.items[run].y < y)
            run++;
        found->first_run_of_row.items[y] = (int)run;
    }
    return WS_OK;
}

/* -1 for an empty cell. */
static int component_at(const ws_lidar_clusters *found, cell at)
{
    if (ws_row_u8(&found->grid, at.y)[at.x] == EMPTY)
        return -1;
    const ws_run *run = &found->components.runs.items[found->first_run_of_row.items[at.y]];
    while (run->x1 < at.x)
        run++;
    return run->component;
}

/* A counting sort. */
static ws_status sort_points(ws_lidar_clusters *found, grid_scale scale,
                             const ws_raised_points *raised)
{
    WS_TRY(WS_RESIZE(&found->clusters, found->components.count));
    WS_TRY(WS_RESIZE(&found->cluster_of_point, raised->count));
    WS_TRY(WS_RESIZE(&found->sorted, raised->count));
    ws_cluster *clusters = found->clusters.items;
    int *owners = found->cluster_of_point.items;
    memo memos[MEMOS] = {0}, *slot;
    for (size_t i = 0; i < found->clusters.count; i++)
        clusters[i].count = 0;
    for (size_t i = 0; i < raised->count; i++) {
        cell at = cell_of(scale, &raised->items[i]);
        if (!recall(memos, at, &slot))
            slot->value = component_at(found, at);
        owners[i] = slot->value;
        if (owners[i] >= 0)
            clusters[owners[i]].count++;
    }
    for (size_t i = 0, first = 0; i < found->clusters.count; i++) {
        clusters[i].points = found->sorted.items + first;
        first += clusters[i].count;
        clusters[i].count = 0;
    }
    for (size_t i = 0; i < raised->count; i++)
        if (owners[i] >= 0)
            clusters[owners[i]].points[clusters[owners[i]].count++] = raised->items[i];
    return WS_OK;
}

ws_status ws_lidar_find_clusters(ws_lidar_clusters *found, const ws_lidar_config *config,
                                 const ws_raised_points *raised)
{
    ws_box2d bounds = {0, 0, 0, 0};
    for (size_t i = 0; i < raised->count; i++)
        ws_bounds_add(&bounds, (ws_vec2){raised->items[i].x, raised->items[i].y});
    int margin = brush_cells(config, config->max_range_m) + 2;
    grid_scale scale = {
        (float)(1 / config->cell_m),
        {margin - (int)(bounds.x1 / config->cell_m), margin - (int)(bounds.y1 / config->cell_m)}};
    WS_TRY(ws_image_reshape(&found->grid,
                            scale.sensor.x + (int)(bounds.x2 / config->cell_m) + margin,
                            scale.sensor.y + (int)(bounds.y2 / config->cell_m) + margin, 1, WS_U8));
    paint_points(&found->grid, scale, config, raised);
    WS_TRY(ws_components_find(&found->grid, WS_CONNECT_8, &found->components));
    WS_TRY(index_rows(found));
    return sort_points(found, scale, raised);
}

void ws_lidar_clusters_release(ws_lidar_clusters *found)
{
    WS_RELEASE(&found->clusters);
    WS_RELEASE(&found->sorted);
    WS_RELEASE(&found->first_run_of_row);
    WS_RELEASE(&found->cluster_of_point);
    ws_image_release(&found->grid);
    ws_components_release(&found->components);
}
