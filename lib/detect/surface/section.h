/* The mean cross-section of something long: of a bump along the road, or of a groove across it. */
#ifndef WS_DETECT_SURFACE_SECTION_H
#define WS_DETECT_SURFACE_SECTION_H

#include "geometry/fit.h"
#include "ground/surface/grid.h"

enum { WS_SECTION_RADIUS = 96 };

/* Start with all zeros. Bins are a cell wide, and the middle one is on the feature's axis. */
typedef struct {
    double weights[2 * WS_SECTION_RADIUS + 1], sums[2 * WS_SECTION_RADIUS + 1];
} ws_section;

typedef struct {
    double relief_m, error_m;    /* how far it stands out of the road, and the deviation of that */
    double from_cells, to_cells; /* its two feet, from the axis */
    double area_cells_m;         /* between it and the road */
    ws_polynomial road;          /* the line under it, by cells from the axis */
    double road_misfit_m;
} ws_section_shape;

/* Adds a ground cell; others, and those beyond the radius, are left out. */
void ws_section_add(ws_section *section, int offset_cells, const ws_surface_cell *cell);
/* `sign` is 1 for a ridge and -1 for a furrow. The road is what lies from `inner` to `outer` cells
 * off the axis. False unless there is road on both sides, and something between. */
bool ws_section_measure(const ws_section *section, double sign, int inner, int outer,
                        ws_section_shape *shape);

#endif
