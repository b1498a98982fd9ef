/* Speed bumps, lane grooves and side delimiters on the fused grid (Oniga 5.1.2, 5.3.4, 5.2.3 and
 * 5.2.4), tracked. */
#ifndef WS_DETECT_SURFACE_ROAD_SURFACE_H
#define WS_DETECT_SURFACE_ROAD_SURFACE_H

#include "detect/surface/feature.h"
#include "ground/surface/grid.h"

typedef struct {
    double min_bump_height_m, max_bump_height_m, min_bump_width_m;
    double min_groove_depth_m, min_groove_length_m, groove_reach_m;
    double min_step_m, min_delimiter_length_m;
    double min_score;
} ws_road_surface_config;

extern const ws_config_field ws_road_surface_config_fields[];

typedef struct ws_road_surface_detector ws_road_surface_detector;

ws_status ws_road_surface_detector_create(const ws_road_surface_config *config,
                                          ws_road_surface_detector **detector);
void ws_road_surface_detector_destroy(ws_road_surface_detector *detector);

/* Points `features` at what was found, until the next call. */
ws_status ws_road_surface_detect(ws_road_surface_detector *detector, const ws_surface *surface,
                                 bool follows, const ws_pose *before_from_now,
                                 const ws_features **features);

#endif
