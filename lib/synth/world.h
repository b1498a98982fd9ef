/* Turns a scene into faces. Only the stretch about the camera is built, so a drive has no end. */
#ifndef WS_SYNTH_WORLD_H
#define WS_SYNTH_WORLD_H

#include "synth/scene.h"

/* How far over the road a pothole's lid lies. */
#define WS_POTHOLE_LID_M 0.004

/* Replaces the mesh with the world at that time. */
ws_status ws_world_build(const ws_scene *scene, double time_s, ws_mesh *mesh);

/* Its part that stands on the ground, between two distances along the road. */
ws_status ws_world_add_props(const ws_scene *scene, double time_s, double from_m, double to_m,
                             ws_mesh *mesh);
ws_pose ws_world_from_car(const ws_scene *scene, const ws_scene_car *car, double time_s);

/* The house at `index` times the spacing. Its `across_m` is from the road's edge to its middle. */
#define WS_HOUSE_SPACING_M 16.0
ws_road_patch ws_world_house(const ws_scene *scene, int side, long index);

#endif
