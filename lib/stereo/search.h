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

typedef struct {
    const ws_image *own, *other; /* pixel x of the one is seen at x - disparity in the other */
    ws_disparity_range range;
    const ws_image *guess; /* see ws_choose_candidates */
    bool coarse;           /* below full size */
    bool from_right;       /* `own` is the right image, so nearer means more negative */
} ws_search_request;

ws_status ws_search_run(ws_search *search, ws_workers *workers, const ws_matcher_config *config,
                        const ws_search_request *request, ws_image *disparity);
void ws_search_release(ws_search *search);

#endif
