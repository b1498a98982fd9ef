/* A point cloud, in its sensor's frame. */
#ifndef WS_GEOMETRY_CLOUD_H
#define WS_GEOMETRY_CLOUD_H

#include "base/memory.h"

typedef struct {
    float x, y, z;
    float intensity; /* 0 where the sensor gives none */
} ws_cloud_point;

typedef WS_ARRAY(ws_cloud_point) ws_cloud;

#endif
