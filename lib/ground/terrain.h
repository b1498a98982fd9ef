/* The ground as a vehicle would find it, driving out from its lane by the smoothest way: its level
 * everywhere, under obstacles and in unseen cells too, and how much climbing it takes to get there.
 * A step with nothing to climb before it bounds the road; one in the grass beyond does not. */
#ifndef WS_GROUND_TERRAIN_H
#define WS_GROUND_TERRAIN_H

#include "ground/elevation_map.h"

/* Float images, cell for cell with the map. All zeros is an empty one. */
typedef struct {
    ws_image level_m, climb_m;
    ws_image smooth;
} ws_terrain;

ws_status ws_terrain_build(ws_terrain *terrain, const ws_elevation_map *map);
void ws_terrain_release(ws_terrain *terrain);

/* A cell of `level_m` or `climb_m`; 0 outside the map. */
static inline float ws_terrain_at(const ws_image *plane, int cell)
{
    return cell < 0 ? 0 : ((const float *)plane->data)[cell];
}

#endif
