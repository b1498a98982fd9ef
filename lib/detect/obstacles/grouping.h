/* From marked pixels to obstacles, by way of a grid over strips of columns and bands of depth. */
#ifndef WS_DETECT_OBSTACLES_GROUPING_H
#define WS_DETECT_OBSTACLES_GROUPING_H

#include "detect/footprint/cluster.h"
#include "detect/obstacles/obstacles.h"
#include "detect/obstacles/road_profile.h"
#include "image/components.h"

enum { WS_STRIP_PX = 4 };

typedef struct {
    int samples;
    uint16_t top, bottom; /* rows */
    float disparity_sum;
} ws_obstacle_cell;

/* An occupied cell. */
typedef struct {
    int strip;
    ws_obstacle_cell cell;
} ws_obstacle_piece;

/* All zeros is a fresh one. */
typedef struct {
    ws_floats nearest_disparity; /* of an obstacle in each strip, or 0 */

    ws_ints band_of_disparity;
    WS_ARRAY(ws_obstacle_cell) cells;
    ws_image occupied;
    ws_components components;
    WS_ARRAY(ws_obstacle_piece) pieces;
    ws_raised_points points;
} ws_obstacle_grouper;

/* Replaces the result's obstacles, from its mask. */
ws_status ws_group_obstacles(ws_obstacle_grouper *grouper, const ws_obstacle_config *config,
                             const ws_stereo_view *view, const ws_road_rows *road,
                             ws_obstacle_result *result);
void ws_obstacle_grouper_release(ws_obstacle_grouper *grouper);

/* The point at a pixel and a disparity that includes doffs, in the vehicle frame. */
static inline ws_vec3 ws_view_point_at(const ws_stereo_view *view, ws_vec2 pixel, double disparity)
{
    return ws_pose_apply(
        &view->vehicle_from_camera,
        ws_stereo_point(&view->camera, pixel.x, pixel.y, disparity - view->camera.doffs_px));
}

#endif
