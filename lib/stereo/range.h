/* Ranges of disparity, and how one is read from a first, coarse map. */
#ifndef WS_STEREO_RANGE_H
#define WS_STEREO_RANGE_H

#include <math.h>

#include "base/memory.h"
#include "image/image.h"

/* In pixels, both ends included. */
typedef struct {
    int min, max;
} ws_disparity_range;

static inline int ws_range_span(ws_disparity_range range)
{
    return range.max - range.min + 1;
}

/* Clamps to the range, and rounds to the 1/256 px that KITTI's PNG holds, so that a stored map
 * gives what a live one does. NaN stays. */
static inline float ws_settle_disparity(float disparity, ws_disparity_range range)
{
    disparity = disparity < (float)range.min ? (float)range.min : disparity;
    disparity = disparity > (float)range.max ? (float)range.max : disparity;
    return rintf(disparity * 256) / 256 + 0.0f; /* the sum turns -0 into 0 */
}

/* What covers the range in images that were halved `level` times. */
ws_disparity_range ws_range_at_level(ws_disparity_range range, int level);
/* Without the disparities that no pixel of an image can have. */
ws_disparity_range ws_range_within(ws_disparity_range range, int width);

/* A full-size range that amply covers a map of that level, and zero. `values` is a buffer. */
ws_status ws_range_around(const ws_image *map, int level, ws_floats *values,
                          ws_disparity_range *range);
/* True if more of a map is clearly negative than false matches would explain. Only pixels
 * with contrast in `gray` count: the sky matches anywhere. */
bool ws_map_goes_negative(const ws_image *map, const ws_image *gray);

#endif
