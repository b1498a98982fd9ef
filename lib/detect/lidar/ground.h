/* Parts a scan into the ground and what stands on it, about the sensor. */
#ifndef WS_DETECT_LIDAR_GROUND_H
#define WS_DETECT_LIDAR_GROUND_H

#include "detect/lidar/boxes.h"
#include "image/image.h"

enum { WS_SIGHT_RAYS = 1024 };

/* How far each ray is known to be free: to its first obstacle, or else its last return. */
typedef struct {
    float free_m[WS_SIGHT_RAYS];
} ws_free_rays;

/* Rays count anticlockwise, evenly along a diamond, which spares an arctangent a point. */
static inline int ws_sight_ray(float x, float y)
{
    float along = y / (fabsf(x) + fabsf(y) + 1e-9f);
    float quarters = x < 0 ? 3 - along : 1 + along;
    return (int)(quarters * (WS_SIGHT_RAYS / 4.0f)) & (WS_SIGHT_RAYS - 1);
}

ws_vec2 ws_sight_direction(int ray);

/* All zeros is a fresh one. */
typedef struct {
    bool has_plane;
    ws_lidar_plane plane;
    ws_raised_points raised;
    ws_free_rays sight;

    ws_image lows, envelope, levels; /* of tiles */
    ws_ints tile_of_point;
    ws_polyline3 samples;
} ws_lidar_ground;

ws_status ws_lidar_remove_ground(ws_lidar_ground *ground, const ws_lidar_config *config,
                                 const ws_cloud *cloud, ws_vec2 sensor);
void ws_lidar_ground_release(ws_lidar_ground *ground);

#endif
