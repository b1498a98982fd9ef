/* The steps of ws_surface_build, in order. */
#ifndef WS_GROUND_SURFACE_STEPS_H
#define WS_GROUND_SURFACE_STEPS_H

#include "ground/surface/grid.h"
#include "ground/surface/photometry.h"
#include "image/components.h"

/* Up to this many times the least obstacle's height, a level surface is still ground. */
#define WS_HIGHEST_GROUND 2

/* What one frame's pixels put into a cell. */
typedef struct {
    float weight, weighted_height; /* of ground points */
    float raised_px, top_m;        /* of points over the ground */
    bool unmatched;
} ws_cell_sums;

struct ws_surface_builder {
    ws_surface_config config;
    ws_surface surface;
    ws_cell_map earlier;
    ws_floats road_m; /* the profile at each row */
    WS_ARRAY(ws_cell_sums) sums;

    ws_photometry photometry;
    /* Scratch: no step leaves anything here for the next. */
    ws_floats floats;
    ws_ints indices;
    ws_polyline3 changes;
    ws_image plane;
    ws_components components;
};

ws_status ws_surface_find_profile(ws_surface_builder *builder, const ws_stereo_view *view);
ws_status ws_surface_gather(ws_surface_builder *builder, const ws_stereo_view *view);
/* Turns the sums into cells, all ground being uneven for now. */
ws_status ws_surface_find_obstacles(ws_surface_builder *builder, const ws_stereo_view *view);
ws_status ws_surface_fuse(ws_surface_builder *builder, const ws_stereo_view *view,
                          const ws_pose *before_from_now);
ws_status ws_surface_smooth(ws_surface_builder *builder);
ws_status ws_surface_find_road(ws_surface_builder *builder, const ws_stereo_view *view);

#endif
