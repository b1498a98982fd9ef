#include "ground/elevation_map.h"

#include <string.h>

#include "base/cpu.h"

static const double NEAREST_M = 2, SHORTEST_ROW_M = 0.2, ROW_GROWTH = 0.03;

typedef struct {
    float count, sum;
} height_sum;

static ws_status lay_out(ws_elevation_map *map, const ws_map_extent *extent,
                         const ws_stereo_view *view)
{
    /* A disparity error moves a point along its ray, and so up or down in proportion. */
    double noise_per_m = fabs(view->vehicle_from_camera.translation.z) * extent->noise_px /
                         (view->camera.fx * view->camera.baseline_m);
    map->extent = *extent;
    map->columns = 2 * (int)ceil(extent->half_width_m / extent->cell_width_m);
    map->rows.count = map->row_at.count = 0;
    while ((double)map->row_at.count * WS_MAP_STEP_M < NEAREST_M)
        WS_TRY(WS_PUSH(&map->row_at, -1));
    for (double x; (x = (double)map->row_at.count * WS_MAP_STEP_M) < extent->range_m;) {
        int steps = (int)lround(fmax(SHORTEST_ROW_M, ROW_GROWTH * x) / WS_MAP_STEP_M);
        for (int i = 0; i < steps; i++)
            WS_TRY(WS_PUSH(&map->row_at, (int)map->rows.count));
        double length = steps * WS_MAP_STEP_M, middle = x + length / 2;
        WS_TRY(WS_PUSH(&map->rows, (ws_map_row){middle, length, middle * noise_per_m}));
    }
    int rows = (int)map->rows.count;
    WS_TRY(ws_image_reshape(&map->height, map->columns, rows, 1, WS_F32));
    WS_TRY(ws_image_reshape(&map->weight, map->columns, rows, 1, WS_F32));
    WS_TRY(ws_image_reshape(&map->layers, map->columns, rows, 1, WS_I32));
    WS_TRY(ws_image_reshape(&map->sums, map->columns, rows, 2, WS_F32));
    ws_image_fill(&map->layers, 0);
    ws_image_fill(&map->sums, 0);
    return WS_RESIZE(&map->scratch, 2 * (size_t)view->disparity->width);
}

/* The rays of one image row in the vehicle frame, scaled to be divided by the disparity. */
typedef struct {
    float first[3], step[3], origin[3], doffs;
} ray_fan;

static ray_fan fan_of(const ws_stereo_view *view, int y)
{
    const ws_stereo_camera *camera = &view->camera;
    const ws_pose *pose = &view->vehicle_from_camera;
    ws_vec3 first =
        ws_mat3_apply(&pose->rotation, ws_stereo_point(camera, 0, y, 1 - camera->doffs_px));
    ws_vec3 step = ws_mat3_apply(&pose->rotation, (ws_vec3){camera->baseline_m, 0, 0});
    ws_vec3 at = pose->translation;
    return (ray_fan){{first.x, first.y, first.z},
                     {step.x, step.y, step.z},
                     {at.x, at.y, at.z},
                     camera->doffs_px};
}

/* Gives each pixel's height, and its place as x step << 16 | column, or -1. */
WS_VECTORISED static void place_pixels(const ws_elevation_map *map, const ray_fan *rays,
                                       const float *disparities, int width, float *restrict heights,
                                       int32_t *restrict places)
{
    const ray_fan fan = *rays;
    const float steps = (float)map->row_at.count, columns = (float)map->columns;
    const float per_column = (float)(1 / map->extent.cell_width_m);
    const float nearest = (float)NEAREST_M / WS_MAP_STEP_M + 1;
    for (int u = 0; u < width; u++) {
        float scale = 1 / (disparities[u] + fan.doffs);
        float step =
            (fan.origin[0] + (fan.first[0] + u * fan.step[0]) * scale) * (1 / WS_MAP_STEP_M);
        float column =
            (fan.origin[1] + (fan.first[1] + u * fan.step[1]) * scale) * per_column + columns / 2;
        float z = fan.origin[2] + (fan.first[2] + u * fan.step[2]) * scale;
        bool inside = (scale > 0) & (step >= nearest) & (step < steps) & (column >= 0) &
                      (column < columns) & (z > WS_LOWEST_LAYER_M) &
                      (z < WS_LOWEST_LAYER_M + (WS_LAYERS - 0.01f) * WS_LAYER_M);
        int32_t place = (int32_t)(inside ? step : 0) << 16 | (int32_t)(inside ? column : 0);
        places[u] = inside ? place : -1;
        heights[u] = z;
    }
}

/* Every other pixel, in a chequer: neighbours' disparities come from almost the same window. */
static void gather_points(ws_elevation_map *map, const ws_stereo_view *view)
{
    const float HIGHEST_GROUND_M = 1.2f; /* above it, a branch would spoil the mean */
    int width = view->disparity->width;
    float *heights = map->scratch.items;
    int32_t *places = (int32_t *)(map->scratch.items + width);
    height_sum *sums = map->sums.data;
    uint32_t *layers = map->layers.data;
    for (int y = 0; y < view->disparity->height; y++) {
        ray_fan fan = fan_of(view, y);
        place_pixels(map, &fan, ws_row_f32(view->disparity, y), width, heights, places);
        for (int u = y & 1; u < width; u += 2) {
            if (places[u] < 0)
                continue;
            int cell = map->row_at.items[places[u] >> 16] * map->columns + (places[u] & 0xFFFF);
            layers[cell] |= 1u << (int)((heights[u] - WS_LOWEST_LAYER_M) * (1 / WS_LAYER_M));
            if (heights[u] < HIGHEST_GROUND_M) {
                sums[cell].count++;
                sums[cell].sum += heights[u];
            }
        }
    }
}

/* More layers within a metre of its lowest than a curb's face fills. */
static bool is_upright(uint32_t layers)
{
    enum { METRE_OF_LAYERS = 0xFF, CURB_LAYERS = 0x0F };
    return (layers >> __builtin_ctz(layers) & METRE_OF_LAYERS) > CURB_LAYERS;
}

ws_status ws_elevation_map_build(ws_elevation_map *map, const ws_map_extent *extent,
                                 const ws_stereo_view *view)
{
    WS_TRY(lay_out(map, extent, view));
    gather_points(map, view);
    const height_sum *sums = map->sums.data;
    const uint32_t *layers = map->layers.data;
    float *heights = map->height.data, *weights = map->weight.data;
    for (size_t i = 0; i < ws_image_pixels(&map->height); i++) {
        bool ground = sums[i].count > 0 && !is_upright(layers[i]);
        heights[i] = ground ? sums[i].sum / sums[i].count : NAN;
        weights[i] = ground;
    }
    return WS_OK;
}

/* The earlier heights under one row, in today's frame, and their weights. */
static void look_back(const ws_elevation_map *map, const ws_elevation_map *earlier,
                      const ws_pose *before_from_now, int row, float *heights, float *weights)
{
    float x = map->rows.items[row].x_m;
    ws_vec3 at = ws_pose_apply(before_from_now, (ws_vec3){x, ws_map_column_y(map, 0), 0});
    ws_vec3 step =
        ws_mat3_apply(&before_from_now->rotation, (ws_vec3){0, map->extent.cell_width_m, 0});
    for (int column = 0; column < map->columns; column++, at = ws_vec3_add(at, step)) {
        int cell = ws_map_cell(earlier, (float)at.x, (float)at.y);
        heights[column] =
            cell < 0 ? NAN : ((const float *)earlier->height.data)[cell] - (float)at.z;
        /* It was seen from further away, and depth errors grow with the distance squared. */
        float precision = WS_MIN(x * x / (float)(at.x * at.x), 1.0f);
        weights[column] =
            cell < 0 ? 0 : ((const float *)earlier->weight.data)[cell] * precision * precision;
    }
}

void ws_elevation_map_fuse(ws_elevation_map *map, const ws_elevation_map *earlier,
                           const ws_pose *before_from_now, double memory)
{
    const float SAME_GROUND_M = 0.05f, SAME_GROUND_SIGMAS = 3;
    float *old_heights = map->sums.data, *old_weights = old_heights + map->columns;
    for (int row = 0; row < (int)map->rows.count; row++) {
        look_back(map, earlier, before_from_now, row, old_heights, old_weights);
        float *heights = ws_row_f32(&map->height, row), *weights = ws_row_f32(&map->weight, row);
        float gate = SAME_GROUND_M + SAME_GROUND_SIGMAS * map->rows.items[row].noise_m;
        float offset = 0, shared = 0; /* what the ego motion missed of pitch and heave */
        for (int c = 0; c < map->columns; c++)
            if (fabsf(heights[c] - old_heights[c]) < gate)
                offset += heights[c] - old_heights[c], shared++;
        offset /= WS_MAX(shared, 1.0f);
        for (int c = 0; c < map->columns; c++) {
            float change = old_heights[c] + offset - heights[c];
            if (fabsf(change) < gate) {
                float weight = (float)memory * old_weights[c];
                weights[c] += weight;
                heights[c] += change * weight / weights[c];
            }
        }
    }
}

void ws_elevation_map_release(ws_elevation_map *map)
{
    WS_RELEASE(&map->rows);
    WS_RELEASE(&map->row_at);
    WS_RELEASE(&map->scratch);
    ws_image_release(&map->height);
    ws_image_release(&map->weight);
    ws_image_release(&map->layers);
    ws_image_release(&map->sums);
}
