/* Sub-pixel refinement. The right image is warped by the smoothed map, and each pixel corrected by
 * a least-squares gradient step over a window (Lucas and Kanade). The warp gives the window the
 * slant of the surface, and no cost is sampled at whole pixels for the result to lock on to. */
#ifndef WS_STEREO_REFINE_H
#define WS_STEREO_REFINE_H

#include "stereo/workers.h"

enum { WS_MAX_SMOOTHING_STRIDE = 8 };

typedef struct {
    int stride_x;   /* between the seven pixels averaged along a row; in a column they touch */
    float limit_px; /* bends beyond this are kept */
    float span_px;  /* and so are changes beyond this along a row, where a road is level */
} ws_smoothing;

ws_status ws_smooth_disparity(ws_workers *workers, ws_smoothing smoothing, const ws_image *map,
                              ws_image *smooth);
/* Where the images have little texture, `damping` holds the result near `smooth`. */
ws_status ws_refine_disparity(ws_workers *workers, const ws_image *left, const ws_image *right,
                              const ws_image *smooth, float damping, ws_image *refined);
/* A map of half the size, enlarged to `width` by `height`. */
ws_status ws_double_disparity(ws_workers *workers, const ws_image *half, int width, int height,
                              ws_image *map);

#endif
