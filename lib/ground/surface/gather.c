/* From pixels to sums in cells (Oniga 5.1.1). Pixels go in spans along the row. */
#include <string.h>

#include "ground/surface/rays.h"
#include "ground/surface/steps.h"

enum { SPAN = 4, MOST_ROWS_SKIPPED = 16 };
static const float LONGEST_REACH_CELLS = 8;

/* Obstacles are cut off at this height, so that branches and bridges are none. */
static const float TALLEST_HEIGHTS = 1.3f, DEEPEST_HEIGHTS = 0.6f;
/* A span across a greater change of disparity lies on two surfaces. */
static const float LARGEST_STEP_PX = 2;

typedef struct {
    float depth_m; /* NaN without a match, and not positive for a useless one */
    float row, column, height_m;
} span;

typedef struct {
    ws_surface_builder *builder;
    const ws_stereo_view *view;
    WS_ARRAY(span) spans; /* of the row in hand */
    ws_ints ground;       /* which of them are on the ground */
    int y, rows;          /* the image row, and how many it stands for */
    ws_vec3 first_ray, ray_step;
} gatherer;

/* The ray would have met the road here. */
static void mark_unmatched(const gatherer *work, int x)
{
    const ws_surface *surface = &work->builder->surface;
    ws_vec3 ray = ws_vec3_add(work->first_ray, ws_vec3_scale(work->ray_step, x));
    if (ray.z >= 0)
        return;
    ws_vec3 point = ws_view_point(work->view, ray, -surface->camera.z / ray.z);
    const ws_grid_layout *layout = &surface->map.layout;
    int row = ws_grid_row(layout, point.x), column = ws_grid_column(layout, point.y);
    if (ws_grid_contains(layout, row, column))
        work->builder->sums.items[row * layout->columns + column].unmatched = true;
}

/* A span's place as cells from the grid's corner, which truncate to indices, and its height. */
static void place_spans(gatherer *work, int count)
{
    const ws_stereo_view *view = work->view;
    const ws_surface *surface = &work->builder->surface;
    const ws_grid_layout *layout = &surface->map.layout;
    const double per_cell = 1 / layout->cell_m;
    const float *restrict values = ws_row_f32(view->disparity, work->y);
    span *restrict spans = work->spans.items;
    const float doffs = (float)view->camera.doffs_px,
                focal_baseline = (float)ws_view_depth(view, 1);
    const float origin[] = {(float)((surface->camera.x - layout->origin.x) * per_cell + 0.5),
                            (float)((surface->camera.y - layout->origin.y) * per_cell + 0.5),
                            (float)surface->camera.z};
    const float ray[] = {(float)(work->first_ray.x * per_cell),
                         (float)(work->first_ray.y * per_cell), (float)work->first_ray.z};
    const float step[] = {(float)(SPAN * work->ray_step.x * per_cell),
                          (float)(SPAN * work->ray_step.y * per_cell),
                          (float)(SPAN * work->ray_step.z)};
    for (int i = 0; i < count; i++, values += SPAN) {
        float disparity = (values[0] + values[1] + values[2] + values[3]) / SPAN + doffs;
        float depth = focal_baseline / disparity, at = (float)i;
        spans[i] = (span){fabsf(values[0] - values[SPAN - 1]) > LARGEST_STEP_PX ? -1 : depth,
                          origin[0] + depth * (ray[0] + at * step[0]),
                          origin[1] + depth * (ray[1] + at * step[1]),
                          origin[2] + depth * (ray[2] + at * step[2])};
    }
}

/* Counts the raised spans, and lists those on the ground. */
static void sort_spans(gatherer *work, int count)
{
    const ws_surface_builder *builder = work->builder;
    const int columns = builder->surface.map.layout.columns;
    const float row_end = (float)builder->surface.map.layout.rows, column_end = (float)columns;
    const float camera_m = (float)builder->surface.camera.z;
    const float obstacle_m = (float)builder->config.obstacle_heights * camera_m;
    size_t on_ground = 0;
    for (int i = 0; i < count; i++) {
        const span *at = &work->spans.items[i];
        if (!(at->depth_m > 0 && at->row >= 0 && at->row < row_end && at->column >= 0 &&
              at->column < column_end)) {
            if (isnan(at->depth_m))
                mark_unmatched(work, i * SPAN);
            continue;
        }
        float over_road = at->height_m - builder->road_m.items[(int)at->row];
        if (over_road > -DEEPEST_HEIGHTS * camera_m && over_road < WS_HIGHEST_GROUND * obstacle_m)
            work->ground.items[on_ground++] = i;
        if (over_road > obstacle_m && over_road < TALLEST_HEIGHTS * camera_m) {
            ws_cell_sums *sums = &builder->sums.items[(int)at->row * columns + (int)at->column];
            sums->top_m = sums->raised_px > 0 ? WS_MAX(sums->top_m, at->height_m) : at->height_m;
            sums->raised_px += (float)(SPAN * work->rows);
        }
    }
    work->ground.count = on_ground;
}

/* The cells that a footprint of `size` cells about `at` has its ends in, less half a cell each. */
static inline void footprint(float at, float size, int count, int *first, int *last)
{
    float reach = WS_CLAMP((size - 1) / 2, 0.0f, LONGEST_REACH_CELLS);
    *first = WS_MAX((int)(at - reach), 0);
    *last = WS_MIN((int)(at + reach), count - 1);
}

/* Far away a span covers several cells, which share its weight. */
static void add_ground(const gatherer *work)
{
    const ws_stereo_view *view = work->view;
    const ws_surface *surface = &work->builder->surface;
    const ws_grid_layout layout = surface->map.layout;
    const ws_photometry images = work->builder->photometry;
    /* At a depth of 1 m: the height in a pixel of disparity, and a span's size in cells. */
    const float height_per_px = (float)(surface->camera.z / ws_view_depth(view, 1));
    const float width = (float)(SPAN / view->camera.fx / layout.cell_m);
    const float length =
        (float)(work->rows / (view->camera.fy * surface->camera.z * layout.cell_m));
    for (size_t i = 0; i < work->ground.count; i++) {
        const span at = work->spans.items[work->ground.items[i]];
        float pull = 0, information = 0, metres_per_px = height_per_px * at.depth_m;
        for (int x = work->ground.items[i] * SPAN, end = x + SPAN; x < end; x++) {
            pull += images.pull[x];
            information += images.information[x];
        }
        int near, far, right, left;
        footprint(at.row, length * at.depth_m * at.depth_m, layout.rows, &near, &far);
        footprint(at.column, width * at.depth_m, layout.columns, &right, &left);
        float share =
            1 / (metres_per_px * metres_per_px * (float)((far - near + 1) * (left - right + 1)));
        float weight = share * information;
        float weighted_height = weight * at.height_m + share * metres_per_px * pull;
        for (int row = near; row <= far; row++)
            for (int column = right; column <= left; column++) {
                ws_cell_sums *sums = &work->builder->sums.items[row * layout.columns + column];
                sums->weight += weight;
                sums->weighted_height += weighted_height;
            }
    }
}

/* Rows are skipped where a cell has several, and over the horizon, where there is no road. */
static int rows_to_next(const gatherer *work)
{
    const double ROWS_PER_CELL = 2.5, ROWS_OVER_HORIZON = 100;
    const ws_stereo_view *view = work->view;
    const ws_surface *surface = &work->builder->surface;
    double down = -ws_view_ray(view, view->camera.cx, work->y).z;
    double rows = down > 0 ? surface->map.layout.cell_m * view->camera.fy * down * down /
                                 surface->camera.z / ROWS_PER_CELL
                           : view->disparity->height / ROWS_OVER_HORIZON;
    return (int)WS_CLAMP(rows, 1.0, (double)MOST_ROWS_SKIPPED);
}

static ws_status gather_rows(gatherer *work)
{
    const ws_stereo_view *view = work->view;
    const int count = view->disparity->width / SPAN;
    WS_TRY(WS_RESERVE(&work->spans, (size_t)count + 1));
    WS_TRY(WS_RESERVE(&work->ground, (size_t)count + 1));
    for (work->y = view->disparity->height - 1; work->y >= 0; work->y -= work->rows) {
        work->rows = rows_to_next(work);
        work->first_ray = ws_view_ray(view, (SPAN - 1) / 2.0, work->y);
        work->ray_step = ws_vec3_sub(ws_view_ray(view, (SPAN + 1) / 2.0, work->y), work->first_ray);
        place_spans(work, count);
        sort_spans(work, count);
        if (work->ground.count == 0)
            continue;
        int first = work->ground.items[0], last = work->ground.items[work->ground.count - 1];
        WS_TRY(ws_photometry_measure(&work->builder->photometry, view, work->y, first * SPAN,
                                     (last + 1) * SPAN, ws_row_f32(view->disparity, work->y)));
        add_ground(work);
    }
    return WS_OK;
}

ws_status ws_surface_gather(ws_surface_builder *builder, const ws_stereo_view *view)
{
    const ws_grid_layout *layout = &builder->surface.map.layout;
    WS_TRY(WS_RESIZE(&builder->sums, (size_t)layout->rows * layout->columns));
    memset(builder->sums.items, 0, builder->sums.count * sizeof(ws_cell_sums));
    gatherer work = {.builder = builder, .view = view};
    ws_status status = gather_rows(&work);
    WS_RELEASE(&work.spans);
    WS_RELEASE(&work.ground);
    return status;
}
