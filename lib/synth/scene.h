/* A scene: a road, what stands on and beside it, the light, and how the camera's vehicle moves.
 *
 * Everything is placed in road coordinates: metres along the road, across it (positive to the left)
 * and above it. The road bends and climbs, and carries the rest with it. */
#ifndef WS_SYNTH_SCENE_H
#define WS_SYNTH_SCENE_H

#include "synth/conditions.h"
#include "synth/paint.h"

enum { WS_LEFT_SIDE, WS_RIGHT_SIDE, WS_SIDES };
enum { WS_BARRIER_NONE, WS_BARRIER_RAIL, WS_BARRIER_WALL, WS_BARRIER_HEDGE };
enum { WS_MAX_SCENE_ITEMS = 16 };

/* Beyond this much grass, the land is level. */
#define WS_BANK_WIDTH_M 5.0

extern const char *const WS_BARRIER_NAMES[];

/* Distances are outwards, so positive on both sides. */
typedef struct {
    double edge_m;                      /* from the road's axis to the curb's foot */
    double curb_height_m, curb_depth_m; /* a height of 0 is no curb */
    double sidewalk_m;                  /* paving behind the curb; grass follows */
    double bank_slope;                  /* of the grass */
    int barrier;
    double barrier_setback_m, barrier_height_m; /* from the curb's foot; over the sidewalk */
    double leaves_per_m;
} ws_roadside;

typedef struct {
    double along_m, across_m, length_m, width_m;
    double height_m; /* of a pothole or a groove, its depth */
} ws_road_patch;

typedef struct {
    ws_road_patch body;
    double heading_rad, speed_m_s;
    ws_tint tint;
} ws_scene_car;

/* The camera's vehicle. Its heading is from the road's direction. */
typedef struct {
    double along_m, across_m, heading_rad;
    double along_m_s, across_m_s;
    double sway_deg; /* the body pitches and rolls by up to this */
    bool has_body;
    ws_box2d body; /* in the vehicle frame */
    double body_height_m;
    ws_tint tint;
} ws_scene_ego;

typedef struct {
    uint64_t seed;
    double curvature_per_m; /* positive to the left */
    double slope;           /* the steepest grade of the hill that starts at 0 */
    ws_tint road_tint, curb_tint, paving_tint;
    ws_roadside sides[WS_SIDES];
    bool houses, trees;
    ws_paint paint;

    ws_road_patch island, groove; /* none if their height is 0; a groove has no ends */
    ws_road_patch potholes[WS_MAX_SCENE_ITEMS], bumps[WS_MAX_SCENE_ITEMS];
    ws_scene_car cars[2 * WS_MAX_SCENE_ITEMS];
    int pothole_count, bump_count, car_count;

    ws_conditions conditions;
    ws_scene_ego ego;
    double lane_range_m; /* how far lane lines are labelled */
} ws_scene;

/* A straight, level, empty street between curbs, without light. Layouts start from it. */
ws_scene ws_scene_plain(uint64_t seed);
/* One of the usual colours of cars. */
ws_tint ws_scene_car_tint(ws_random *random);

static inline double ws_side_sign(int side)
{
    return side == WS_LEFT_SIDE ? 1 : -1;
}

/* The road is straight between stations this far apart. */
double ws_scene_station_spacing(const ws_scene *scene);
/* From road coordinates (along, across, above) to the world. */
ws_vec3 ws_scene_point(const ws_scene *scene, double along_m, double across_m, double above_m);
/* The frame of something that stands on the road. */
ws_pose ws_scene_stand(const ws_scene *scene, double along_m, double across_m, double heading_rad);
/* The camera's vehicle in road coordinates, and in the world. */
ws_vec2 ws_scene_ego_position(const ws_scene *scene, double time_s);
ws_pose ws_scene_world_from_vehicle(const ws_scene *scene, double time_s);
/* The mount as the body's sway leaves it. */
ws_placement ws_scene_swayed_mount(const ws_scene *scene, ws_placement mount, double time_s);

/* The height of the ground beside the road, `setback_m` behind the curb's foot. */
double ws_roadside_height(const ws_roadside *side, double setback_m);
/* Half the island's width, which narrows to a round nose at each end. */
double ws_island_half_width(const ws_road_patch *island, double along_m);
/* A point of a pothole's uneven rim, and its depth anywhere; both in road coordinates. */
ws_vec2 ws_pothole_rim(const ws_road_patch *pothole, double angle_rad);
double ws_pothole_depth(const ws_road_patch *pothole, ws_vec2 at);

#endif
