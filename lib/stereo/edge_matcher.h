/* Sparse matching of edge points (Oniga 3.1). Each Canny edge point of the left image takes the
 * disparity with the least sum of absolute differences, among the pixels of the right image whose
 * gradient is strong enough; repetitive patterns are rejected. */
#ifndef WS_STEREO_EDGE_MATCHER_H
#define WS_STEREO_EDGE_MATCHER_H

#include "image/canny.h"
#include "stereo/matcher.h"
#include "stereo/workers.h"

/* Buffers kept between frames. All zeros to begin with, but for `workers.pool` if there is one. */
typedef struct {
    ws_workers workers;
    ws_image smooth;
    ws_canny edges;
} ws_edge_matcher;

/* The images are 8-bit grey. The map is NaN except at the edge points that were matched. */
ws_status ws_match_edges(ws_edge_matcher *matcher, const ws_edge_matcher_config *config,
                         const ws_image *left, const ws_image *right, ws_disparity_range range,
                         ws_image *disparity);
void ws_edge_matcher_release(ws_edge_matcher *matcher);

#endif
