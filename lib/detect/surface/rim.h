/* A pothole's rim, in a picture of how far each pixel lies under the road.
 *
 * The inner pixels are those deeper than about half the hole. If the walls stay as steep all the
 * way up, the border reaches to the road's level; if they flatten into a worn shoulder, that is
 * left out. Pixels without disparity count as inside where they adjoin the hole. */
#ifndef WS_DETECT_SURFACE_RIM_H
#define WS_DETECT_SURFACE_RIM_H

#include "image/components.h"
#include "image/plane.h"

/* All zeros is an empty one; keeps its buffers between calls. */
typedef struct {
    ws_polyline outline; /* empty if there is no hole */
    ws_image mask;       /* 1 inside the outline */
    double depth;        /* NaN if no pixel inside has one */
    ws_components components;
    ws_floats samples;
} ws_rim;

typedef struct {
    ws_box2d seed;            /* holds the hole's deepest part */
    double noise;             /* the deviation of `sag` on the road */
    double shoulder_flatness; /* how many times flatter than the wall one is; 0 for none */
    double least_level;       /* the outline lies at least this deep */
    double worn_level;        /* how deep a shoulder usually reaches */
} ws_rim_hints;

/* `sag` is float, in any unit, with NaN for no disparity. */
ws_status ws_rim_find(ws_rim *rim, const ws_image *sag, ws_rim_hints hints);
void ws_rim_release(ws_rim *rim);

#endif
