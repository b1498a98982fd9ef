/* Chooses the disparities at which each tile is matched. A tile across a car's edge needs the car's
 * and the background's, but none of those between. */
#ifndef WS_STEREO_CANDIDATES_H
#define WS_STEREO_CANDIDATES_H

#include "base/memory.h"
#include "stereo/matcher.h"
#include "stereo/workers.h"

/* All zeros is empty; release `tiles` when done. */
typedef struct {
    WS_ARRAY(ws_tile) tiles;
    int across, down;
    size_t volume_size; /* in vectors */
} ws_tiling;

/* Tiles an image. Candidates come from `guess`, the map at half its size. If that is NULL they are
 * the whole range, which must then have no more than WS_MAX_CANDIDATES. */
ws_status ws_choose_candidates(ws_workers *workers, const ws_matcher_config *config,
                               const ws_image *image, ws_disparity_range range,
                               const ws_image *guess, ws_tiling *tiling);

#endif
