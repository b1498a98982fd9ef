/* Potholes from stereo (Oniga 5.3.2.2).
 *
 * Dips of the fused grid are the candidates. Each is outlined and measured in the image, given a
 * confidence that is a product over its features, and tracked. */
#ifndef WS_DETECT_SURFACE_POTHOLES_H
#define WS_DETECT_SURFACE_POTHOLES_H

#include "detect/surface/feature.h"
#include "ground/surface/grid.h"

typedef struct {
    double min_depth_m, min_width_m, max_width_m;
    double min_significance, min_score;
    int max_missed_frames;
} ws_pothole_config;

extern const ws_config_field ws_pothole_config_fields[];

typedef struct ws_pothole_detector ws_pothole_detector;

ws_status ws_pothole_detector_create(const ws_pothole_config *config,
                                     ws_pothole_detector **detector);
void ws_pothole_detector_destroy(ws_pothole_detector *detector);

/* Points `holes` at all tracks until the next call; those under min_score are only suspected. */
ws_status ws_potholes_detect(ws_pothole_detector *detector, const ws_surface *surface,
                             const ws_stereo_view *view, bool follows,
                             const ws_pose *before_from_now, const ws_features **holes);

#endif
