/* A pair at ever halved sizes, with room for the maps of both views. */
#ifndef WS_STEREO_PYRAMID_H
#define WS_STEREO_PYRAMID_H

#include "stereo/kernels.h"

enum { WS_MAX_LEVELS = 17 }; /* takes the widest image down to one pixel */

typedef struct {
    const ws_image *left, *right;
    ws_image left_map, right_map;
    ws_image halved[2]; /* what `left` and `right` point to, above level 0 */
} ws_level;

/* All zeros is empty; keeps its buffers between pairs. */
typedef struct {
    ws_level levels[WS_MAX_LEVELS];
    int count;
} ws_pyramid;

/* Borrows the pair as level 0, and forgets the other levels. */
void ws_pyramid_start(ws_pyramid *pyramid, const ws_image *left, const ws_image *right);
/* Adds levels until there is one of this index. */
ws_status ws_pyramid_reach(ws_pyramid *pyramid, const ws_stereo_kernels *kernels, int index);
void ws_pyramid_release(ws_pyramid *pyramid);

#endif
