/* Interpolates across the holes that lie within one surface. Occlusions, whose two sides are at
 * different depths, stay open. */
#ifndef WS_STEREO_GAPS_H
#define WS_STEREO_GAPS_H

#include "stereo/workers.h"

/* Along columns, then rows: gaps of up to `max_length` pixels whose ends differ by `max_step`. */
ws_status ws_bridge_gaps(ws_workers *workers, int max_length, float max_step, ws_image *disparity);

#endif
