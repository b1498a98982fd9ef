/* The kinds of scene. Each has a usual camera, and lays out a scene from a seed. */
#ifndef WS_SYNTH_LAYOUTS_H
#define WS_SYNTH_LAYOUTS_H

#include "geometry/rig.h"
#include "synth/scene.h"

typedef struct {
    double speed_m_s, sway_deg;
    double curvature_per_m, slope_percent, bank_percent;
    double left_edge_m, right_edge_m;
    double left_curb_m, right_curb_m, sidewalk_m;
    int left_barrier, right_barrier;
    double barrier_setback_m, barrier_height_m;
    bool island, crosswalk, lines, houses, trees;
    int parked_cars, moving_cars;
    int potholes;
    double pothole_at_m, pothole_spread_m, pothole_width_m, pothole_depth_m;
    int bumps;
    double bump_at_m, bump_length_m, bump_height_m;
    double groove_depth_m, groove_width_m;
} ws_street_config;

extern const ws_config_field ws_street_config_fields[];

typedef struct {
    uint64_t seed;
    ws_placement mount;
    double duration_s; /* 0 for a frame that stands alone */
    ws_conditions_config conditions;
    ws_street_config street;
} ws_scene_request;

/* A drive down a street, as its config describes it, seen by a stereo pair like KITTI's. */
ws_rig ws_street_rig(void);
ws_scene ws_street_scene(const ws_scene_request *request);

/* Lane lines beside the car, seen by a fisheye camera under its mirror. */
ws_rig ws_lane_rig(void);
ws_scene ws_lane_scene(const ws_scene_request *request);

/* A slow approach to a curb from 5 m, seen by a fisheye camera in the bumper. */
ws_rig ws_approach_rig(void);
ws_scene ws_approach_scene(const ws_scene_request *request);

#endif
