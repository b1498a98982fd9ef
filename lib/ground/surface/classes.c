/* Which cells are obstacles (Oniga 5.2.1), and which are road (5.3.1). */
#include "ground/surface/rays.h"
#include "ground/surface/steps.h"
#include "image/morphology.h"

/* What stands on the ground fills its outline with pixels; a false match hovers, and fills little
 * of the outline that reaches down to the road. */
static bool is_dense(const ws_surface_builder *builder, const ws_stereo_view *view, size_t index)
{
    const ws_grid_layout *layout = &builder->surface.map.layout;
    const ws_vec3 camera = builder->surface.camera;
    const ws_run *runs = builder->components.runs.items;
    double pixels = 0, cells = 0, rise = 0, rightmost = INFINITY, leftmost = -INFINITY;
    for (int i = builder->components.items[index].first_run; i >= 0; i = runs[i].next)
        for (int column = runs[i].x0; column <= runs[i].x1; column++) {
            const ws_cell_sums *sums = &builder->sums.items[runs[i].y * layout->columns + column];
            if (sums->raised_px == 0)
                continue;
            ws_vec2 place = ws_grid_place(layout, runs[i].y, column);
            double per_range = 1 / WS_MAX(fabs(place.x - camera.x), camera.z);
            rightmost = WS_MIN(rightmost, (place.y - camera.y - layout->cell_m / 2) * per_range);
            leftmost = WS_MAX(leftmost, (place.y - camera.y + layout->cell_m / 2) * per_range);
            rise += (sums->top_m - builder->road_m.items[runs[i].y]) * per_range;
            pixels += sums->raised_px;
            cells++;
        }
    double outline_px = (leftmost - rightmost) * view->camera.fx * rise / cells * view->camera.fy;
    return pixels >= builder->config.min_density * outline_px;
}

/* A high sidewalk or a bank is raised too, but only what is upright crowds its cells with pixels.
 */
static void forget_level_ground(ws_surface_builder *builder, const ws_stereo_view *view, int row)
{
    const double CROWDED = 3, LEAST_PX = 12;
    const ws_grid_layout *layout = &builder->surface.map.layout;
    const ws_vec3 camera = builder->surface.camera;
    double range_m = hypot(ws_grid_place(layout, row, 0).x - camera.x, camera.z);
    double level_px = ws_square(layout->cell_m / range_m) * view->camera.fx * view->camera.fy *
                      camera.z / range_m;
    const float crowded_px = (float)fmax(CROWDED * level_px, LEAST_PX);
    const float highest_m =
        builder->road_m.items[row] +
        (float)(WS_HIGHEST_GROUND * builder->config.obstacle_heights * camera.z);
    ws_cell_sums *sums = builder->sums.items + (size_t)row * layout->columns;
    for (int i = 0; i < layout->columns; i++)
        if (sums[i].top_m < highest_m && sums[i].raised_px <= crowded_px)
            sums[i].raised_px = 0;
}

/* Leaves in `plane` the cells that may be obstacles. */
static ws_status mask_dense_clusters(ws_surface_builder *builder, const ws_stereo_view *view)
{
    const ws_grid_layout *layout = &builder->surface.map.layout;
    WS_TRY(ws_image_reshape(&builder->plane, layout->columns, layout->rows, 1, WS_U8));
    uint8_t *mask = builder->plane.data;
    for (size_t i = 0; i < builder->sums.count; i++)
        mask[i] = builder->sums.items[i].raised_px > 0;
    /* Stereo scatters one surface over several rows. */
    WS_TRY(ws_dilate(&builder->plane, 0, 1, &builder->plane));
    WS_TRY(ws_components_find(&builder->plane, WS_CONNECT_8, &builder->components));
    for (size_t i = 0; i < builder->components.count; i++)
        if (!is_dense(builder, view, i))
            ws_component_paint(&builder->components, i, 0, &builder->plane);
    return WS_OK;
}

ws_status ws_surface_find_obstacles(ws_surface_builder *builder, const ws_stereo_view *view)
{
    ws_cell_map *map = &builder->surface.map;
    for (int row = 0; row < map->layout.rows; row++)
        forget_level_ground(builder, view, row);
    WS_TRY(mask_dense_clusters(builder, view));
    WS_TRY(WS_RESIZE(&map->cells, builder->sums.count));
    const uint8_t *dense = builder->plane.data;
    for (size_t i = 0; i < map->cells.count; i++) {
        const ws_cell_sums *sums = &builder->sums.items[i];
        ws_surface_cell *cell = &map->cells.items[i];
        if (dense[i] && sums->raised_px > 0)
            *cell = (ws_surface_cell){sums->top_m, 0, WS_CELL_OBSTACLE, 1, true, false};
        else if (sums->weight > 0)
            *cell = (ws_surface_cell){
                sums->weighted_height / sums->weight, sums->weight, WS_CELL_UNEVEN, 1, true, false};
        else
            *cell = (ws_surface_cell){.height_m = NAN, .unmatched = sums->unmatched};
    }
    return WS_OK;
}

/* A line is fitted to this many of the last road cells, less the very last: otherwise it would
 * climb a curb. It is not trusted further than the longest gap. */
enum { FITTED_CELLS = 12, HELD_BACK_CELLS = 3, LONGEST_GAP_CELLS = 12 };

static const double STEEPEST_ROAD = 0.12, NOISE_PX = 0.45, STEP_TOLERANCES = 1.5;

typedef struct {
    double at_0, slope;
} road_line;

/* A row or a column of the grid. */
typedef struct {
    ptrdiff_t first, stride;
    int count;
    int longest_growth; /* how many cells the road may grow from where it was */
} scan;

static road_line fit_line(const float *heights, ptrdiff_t stride, const int *places)
{
    double sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
    for (int i = 0; i < FITTED_CELLS; i++) {
        double x = places[i], y = heights[places[i] * stride];
        sum_x += x;
        sum_y += y;
        sum_xx += x * x;
        sum_xy += x * y;
    }
    double slope =
        (FITTED_CELLS * sum_xy - sum_x * sum_y) / (FITTED_CELLS * sum_xx - sum_x * sum_x);
    return (road_line){(sum_y - slope * sum_x) / FITTED_CELLS, slope};
}

/* Takes for road what continues the road behind it. */
static void extend_road(ws_surface_builder *builder, scan path, double tolerance_m)
{
    const double steepest = STEEPEST_ROAD * builder->surface.map.layout.cell_m;
    ws_surface_cell *cells = builder->surface.map.cells.items + path.first;
    const float *heights = builder->floats.items + path.first;
    int *places = builder->indices.items, found = 0, fitted_at = 0, last_old = 0;
    road_line line = {0, 0};
    for (int i = 0; i < path.count; i++) {
        ws_surface_cell *cell = &cells[i * path.stride];
        if (cell->kind == WS_CELL_ROAD) {
            places[found++] = last_old = i;
        } else if (found >= FITTED_CELLS + HELD_BACK_CELLS && !isnan(heights[i * path.stride]) &&
                   i - places[found - 1] <= LONGEST_GAP_CELLS &&
                   i - last_old <= path.longest_growth) {
            if (fitted_at != found)
                line =
                    fit_line(heights, path.stride, places + found - FITTED_CELLS - HELD_BACK_CELLS);
            fitted_at = found;
            if (fabs(line.slope) < steepest &&
                fabs(heights[i * path.stride] - line.at_0 - line.slope * i) < tolerance_m) {
                cell->kind = WS_CELL_ROAD;
                places[found++] = i;
            }
        }
    }
}

/* Marks the row's cells that lie at the profile's height, and notes the heights of all that could
 * be road, which those on the face of a step are not. */
static void seed_road(ws_surface_builder *builder, int row, double tolerance_m)
{
    const int columns = builder->surface.map.layout.columns;
    ws_surface_cell *cells = ws_cell_at(&builder->surface.map, row, 0);
    const float *smooth = ws_row_f32(&builder->surface.smooth, row);
    float *heights = builder->floats.items + (size_t)row * columns;
    for (int i = 0; i < columns; i++) {
        ws_surface_cell *cell = &cells[i];
        heights[i] = ws_cell_is_ground(cell) ? smooth[i] : cell->height_m;
        /* Ground that has left the view keeps its class. */
        if (!cell->seen)
            continue;
        if (ws_cell_is_ground(cell) && fabsf(heights[i] - builder->road_m.items[row]) < tolerance_m)
            cell->kind = WS_CELL_ROAD;
        else if (fabsf(smooth[WS_MIN(i + 1, columns - 1)] - smooth[WS_MAX(i - 1, 0)]) >
                 STEP_TOLERANCES * tolerance_m)
            heights[i] = NAN;
    }
}

ws_status ws_surface_find_road(ws_surface_builder *builder, const ws_stereo_view *view)
{
    const ws_cell_map *map = &builder->surface.map;
    const int rows = map->layout.rows, columns = map->layout.columns;
    const double tolerance_m = builder->config.road_heights * builder->surface.camera.z;
    WS_TRY(WS_RESERVE(&builder->indices, (size_t)WS_MAX(rows, columns)));
    WS_TRY(WS_RESERVE(&builder->floats, map->cells.count));
    for (int row = 0; row < rows; row++) {
        const ptrdiff_t first = (ptrdiff_t)row * columns;
        double range_m = fabs(ws_grid_place(&map->layout, row, 0).x - builder->surface.camera.x);
        double noise_m = NOISE_PX * builder->surface.camera.z / ws_view_depth(view, range_m);
        seed_road(builder, row, hypot(tolerance_m, noise_m));
        extend_road(builder, (scan){first, 1, columns, columns}, tolerance_m);
        extend_road(builder, (scan){first + columns - 1, -1, columns, columns}, tolerance_m);
    }
    /* Without a limit, the road would run up a driveway and on along the sidewalk. */
    const int growth = LONGEST_GAP_CELLS;
    for (int column = 0; column < columns; column++) {
        const ptrdiff_t last = (ptrdiff_t)(rows - 1) * columns + column;
        extend_road(builder, (scan){column, columns, rows, growth}, tolerance_m);
        extend_road(builder, (scan){last, -columns, rows, growth}, tolerance_m);
    }
    return WS_OK;
}
