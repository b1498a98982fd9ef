/* Several sensors' points in one cloud. */
#ifndef WS_GEOMETRY_CLOUD_MERGE_H
#define WS_GEOMETRY_CLOUD_MERGE_H

#include "geometry/cloud.h"
#include "geometry/pose.h"

static inline ws_status ws_cloud_append(ws_cloud *whole, const ws_cloud *part,
                                        ws_pose whole_from_part)
{
    WS_TRY(WS_RESERVE(whole, whole->count + part->count));
    for (size_t i = 0; i < part->count; i++) {
        ws_cloud_point point = part->items[i];
        ws_vec3 at = ws_pose_apply(&whole_from_part, (ws_vec3){point.x, point.y, point.z});
        whole->items[whole->count++] =
            (ws_cloud_point){(float)at.x, (float)at.y, (float)at.z, point.intensity};
    }
    return WS_OK;
}

#endif
