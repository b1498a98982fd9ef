/* The three searches of ws_road_surface_detect. Each appends to `found`. */
#ifndef WS_DETECT_SURFACE_FINDERS_H
#define WS_DETECT_SURFACE_FINDERS_H

#include "detect/surface/road_surface.h"
#include "image/components.h"

typedef struct {
    ws_road_surface_config config;
    const ws_surface *surface;
    ws_features *found;

    /* Scratch, kept between frames. */
    ws_image mask, plane;
    ws_components components;
    ws_floats values;
    ws_polyline line;
} ws_surface_search;

ws_status ws_find_bumps(ws_surface_search *search);
ws_status ws_find_grooves(ws_surface_search *search);
ws_status ws_find_delimiters(ws_surface_search *search);

/* Makes `mask` the grid's size, and all zeros. */
ws_status ws_search_clear_mask(ws_surface_search *search);

/* The smooth height of a cell; NaN outside the grid. */
static inline float ws_smooth_at(const ws_surface *surface, int row, int column)
{
    return ws_grid_contains(&surface->map.layout, row, column)
               ? ws_row_f32(&surface->smooth, row)[column]
               : NAN;
}

#endif
