/* Point cloud files: KITTI's .bin, PCD and PLY. Safe on several threads. */
#ifndef WS_FORMATS_CLOUD_FILE_H
#define WS_FORMATS_CLOUD_FILE_H

#include <stdbool.h>

#include "geometry/cloud.h"

/* True if the name ends in the extension of a format that we read. */
bool ws_is_cloud_name(const char *name);

/* Replaces the cloud's points. Those that are not finite are dropped. */
ws_status ws_cloud_read(const char *path, ws_cloud *cloud);
/* Binary PLY, written whole or not at all. */
ws_status ws_cloud_write(const char *path, const ws_cloud *cloud);

#endif
