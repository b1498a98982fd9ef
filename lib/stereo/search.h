/* Semi-global matching of a pair at one size. */
#ifndef WS_STEREO_SEARCH_H
#define WS_STEREO_SEARCH_H

#include "stereo/candidates.h"

/* Buffers kept between searches; all zeros to begin with. */
typedef struct {
    ws_tiling tiling;
    ws_arena volume;
    ws_image cost; /* of each pixel's match in the last search */
} ws_search;

/* Finds the disparities of `own`, whose pixel x is seen at x - disparity in `other`.
 * See ws_choose_candidates for `range` and `guess`. */
ws_status ws_search_run(ws_search *search, ws_workers *workers, const ws_matcher_config *config,
                        const ws_image *own, const ws_image *other, ws_disparity_range range,
                        const ws_image *guess, ws_image *disparity);
void ws_search_release(ws_search *search);

#endif
