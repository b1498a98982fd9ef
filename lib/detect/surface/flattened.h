/* Potholes in a road-flattened disparity map (Fan et al. 2019), which has no metric scale: the road
 * keeps about one disparity, and holes are lower. A hole is what lies far outside the road's own
 * unevenness. */
#ifndef WS_DETECT_SURFACE_FLATTENED_H
#define WS_DETECT_SURFACE_FLATTENED_H

#include "base/config.h"
#include "detect/surface/rim.h"

typedef struct {
    double min_significance, min_share_of_deepest, min_area_share;
    double shoulder_share;
} ws_flattened_config;

extern const ws_config_field ws_flattened_config_fields[];

typedef struct {
    ws_polyline outline; /* owned */
    double score, area_px;
    double depth; /* in the map's units; NaN for a hole without values */
} ws_flattened_hole;

typedef WS_ARRAY(ws_flattened_hole) ws_flattened_holes;

/* Appends the holes of a float map that has NaN for no value. */
ws_status ws_flattened_holes_find(const ws_flattened_config *config, const ws_image *map,
                                  ws_flattened_holes *holes);
void ws_flattened_holes_release(ws_flattened_holes *holes);

#endif
