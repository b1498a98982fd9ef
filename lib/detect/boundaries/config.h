/* The settings of the curb and barrier detectors, which differ only in their defaults. */
#ifndef WS_DETECT_BOUNDARIES_CONFIG_H
#define WS_DETECT_BOUNDARIES_CONFIG_H

#include "base/config.h"
#include "detect/boundaries/boundary.h"

typedef struct {
    double range_m, half_width_m, cell_width_m, noise_px;
    double min_evidence;
    double min_height_m, max_height_m;
    double max_gap_m;
    double min_score;
    ws_boundary_model model;
    bool tracking;
    double map_memory, track_bonus, cue_bonus;
    int max_missed_frames;
} ws_boundary_config;

extern const ws_config_field ws_curb_config_fields[], ws_barrier_config_fields[];

#endif
