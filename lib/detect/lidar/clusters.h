/* Groups raised points on a grid. */
#ifndef WS_DETECT_LIDAR_CLUSTERS_H
#define WS_DETECT_LIDAR_CLUSTERS_H

#include "detect/lidar/ground.h"
#include "image/components.h"

/* All zeros is a fresh one. */
typedef struct {
    WS_ARRAY(ws_cluster) clusters;

    ws_raised_points sorted;
    ws_image grid;
    ws_components components;
    ws_ints first_run_of_row, cluster_of_point;
} ws_lidar_clusters;

/* Points above the clearance join the cluster below them, but do not link clusters. */
ws_status ws_lidar_find_clusters(ws_lidar_clusters *found, const ws_lidar_config *config,
                                 const ws_raised_points *raised);
void ws_lidar_clusters_release(ws_lidar_clusters *found);

#endif
