/* Fits the outline of a car, a box with bowed ends and round corners, to a visible boundary. */
#ifndef WS_DETECT_LIDAR_CAR_OUTLINE_H
#define WS_DETECT_LIDAR_CAR_OUTLINE_H

#include "detect/lidar/ground.h"

/* True if a box around seen points could be all or part of a car or a van. */
bool ws_could_be_car(const ws_upright_box *box);

/* What is known around a cluster. */
typedef struct {
    const ws_free_rays *sight;
    ws_vec2 street; /* things nearby run along this unit vector or across it */
} ws_surroundings;

/* Replaces the footprint of `box`, which encloses the cluster, with the whole car's. False, leaving
 * it as it is, if no car fits the boundary without standing where rays have passed. */
bool ws_fit_car_outline(const ws_lidar_config *config, ws_cluster cluster,
                        const ws_visible_boundary *boundary, ws_surroundings around,
                        ws_upright_box *box);

#endif
