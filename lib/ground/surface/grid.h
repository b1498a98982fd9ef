/* The road's surface as a grid of heights, fused over time (Oniga 5.1.1, 5.2.1, 5.2.2, 5.3.1).
 *
 * The vertical profile is found first. Points near it give each cell an inverse-variance mean, and
 * points over it an obstacle, unless they are too few for anything that stands on the ground. The
 * last frame's grid is aligned and blended in, and the road is grown out from the profile.
 *
 * Extent and cell size follow from the camera, and tolerances are in camera heights, so the same
 * settings serve a car and a rig held over the road. */
#ifndef WS_GROUND_SURFACE_GRID_H
#define WS_GROUND_SURFACE_GRID_H

#include "base/config.h"
#include "base/numeric.h"
#include "ground/view.h"

typedef struct {
    double range_heights, half_width_heights;
    int cells;
    double obstacle_heights, road_heights;
    double min_density;
    double memory;
} ws_surface_config;

extern const ws_config_field ws_surface_config_fields[];

typedef enum {
    WS_CELL_UNKNOWN,
    WS_CELL_ROAD,
    WS_CELL_UNEVEN, /* ground that does not continue the road: a sidewalk, a ditch, a hole */
    WS_CELL_OBSTACLE,
} ws_cell_class;

typedef struct {
    float height_m; /* the ground's mean or an obstacle's top; NaN if unknown */
    float weight;   /* one over the variance of the ground's height; 0 for other cells */
    uint8_t kind;   /* ws_cell_class */
    uint8_t age;    /* in how many frames it was seen as such */
    bool seen;      /* in this frame */
    bool unmatched; /* in view, but without disparity */
} ws_surface_cell;

/* Rows run forward along x and columns left along y, in the vehicle frame. */
typedef struct {
    int rows, columns;
    double cell_m;
    ws_vec2 origin; /* the middle of the first cell */
} ws_grid_layout;

typedef struct {
    ws_grid_layout layout;
    WS_ARRAY(ws_surface_cell) cells;
} ws_cell_map;

typedef struct {
    ws_cell_map map;
    ws_image smooth;     /* float: the ground by local quadratic fits, which bridge small gaps */
    ws_polyline profile; /* the road's height (y) at distances ahead (x), where it was measured */
    ws_vec3 camera;
    double curvature_per_m; /* of the vehicle's path */
} ws_surface;

typedef struct ws_surface_builder ws_surface_builder;

ws_status ws_surface_builder_create(const ws_surface_config *config, ws_surface_builder **builder);
void ws_surface_builder_destroy(ws_surface_builder *builder);
/* A NULL motion starts anew. The surface is valid until the next call. */
ws_status ws_surface_build(ws_surface_builder *builder, const ws_stereo_view *view,
                           const ws_pose *before_from_now, const ws_surface **surface);

static inline bool ws_cell_is_ground(const ws_surface_cell *cell)
{
    return cell->weight > 0;
}

static inline bool ws_grid_contains(const ws_grid_layout *layout, int row, int column)
{
    return row >= 0 && column >= 0 && row < layout->rows && column < layout->columns;
}

static inline ws_surface_cell *ws_cell_at(const ws_cell_map *map, int row, int column)
{
    return &map->cells.items[(size_t)row * map->layout.columns + column];
}

static inline ws_vec2 ws_grid_place(const ws_grid_layout *layout, double row, double column)
{
    return (ws_vec2){layout->origin.x + row * layout->cell_m,
                     layout->origin.y + column * layout->cell_m};
}

/* The nearest of `count` cells to a distance from the first one's middle; -1 or `count` beyond. */
static inline int ws_grid_index(double offset_m, double cell_m, int count)
{
    double index = offset_m * (1 / cell_m) + 1.5;
    return (int)WS_CLAMP(index, 0.0, count + 1.0) - 1;
}

static inline int ws_grid_row(const ws_grid_layout *layout, double x_m)
{
    return ws_grid_index(x_m - layout->origin.x, layout->cell_m, layout->rows);
}

static inline int ws_grid_column(const ws_grid_layout *layout, double y_m)
{
    return ws_grid_index(y_m - layout->origin.y, layout->cell_m, layout->columns);
}

/* NULL outside the grid. */
static inline ws_surface_cell *ws_cell_near(const ws_cell_map *map, double x_m, double y_m)
{
    int row = ws_grid_row(&map->layout, x_m), column = ws_grid_column(&map->layout, y_m);
    return ws_grid_contains(&map->layout, row, column) ? ws_cell_at(map, row, column) : NULL;
}

/* A length in whole cells, at least one. */
static inline int ws_grid_cells(const ws_grid_layout *layout, double length_m)
{
    double cells = length_m / layout->cell_m + 0.5;
    return (int)WS_CLAMP(cells, 1.0, (double)WS_MAX_IMAGE_SIDE);
}

/* How far left the vehicle will be at `x_m`, if it keeps turning as it does. */
static inline double ws_surface_path(const ws_surface *surface, double x_m)
{
    return surface->curvature_per_m * x_m * x_m / 2;
}

/* The profile's height, continued beyond its ends. */
double ws_profile_at(const ws_polyline *profile, double x_m);

#endif
