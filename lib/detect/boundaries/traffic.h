/* Tells the side of a moving vehicle from a barrier. Driving alongside, it keeps its place in the
 * map, so only its looks give it away: the last image fits it better with a slide along the line
 * than with none. */
#ifndef WS_DETECT_BOUNDARIES_TRAFFIC_H
#define WS_DETECT_BOUNDARIES_TRAFFIC_H

#include "detect/boundaries/station.h"

/* Rules out the line's stations that have moved. `before_from_vehicle` takes today's vehicle frame
 * to the camera frame of the image `before`. */
void ws_rule_out_traffic(const ws_boundary_scene *scene, const ws_image *before,
                         const ws_pose *before_from_vehicle, ws_station *line, size_t count);

#endif
