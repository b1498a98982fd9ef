/* Sub-pixel refinement. A round smooths the map, warps the right image by it, and corrects each
 * pixel by a least-squares gradient step over a window (Lucas and Kanade). The warp gives the window
 * the slant of the surface, and no cost is sampled at whole pixels for the result to lock on to. */
#ifndef WS_STEREO_REFINE_H
#define WS_STEREO_REFINE_H

#include "stereo/matcher.h"
#include "stereo/workers.h"

/* One round. `smooth` is a buffer to keep between calls. */
ws_status ws_refine_disparity(ws_workers *workers, const ws_matcher_config *config,
                              const ws_image *left, const ws_image *right, ws_image *smooth,
                              ws_image *disparity);

#endif
