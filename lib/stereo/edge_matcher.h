/* Sparse matching of edge points (Oniga 3.1). Each Canny edge point of the left image takes the
 * disparity with the least sum of absolute differences, among the pixels of the right image whose
 * gradient is strong enough; repetitive patterns are rejected. */
#ifndef WS_STEREO_EDGE_MATCHER_H
#define WS_STEREO_EDGE_MATCHER_H

#include "image/canny.h"
#include "stereo/range.h"
#include "stereo/workers.h"

typedef enum { WS_FIT_PARABOLA, WS_FIT_V } ws_subpixel_fit;

enum { WS_MAX_EDGE_WINDOW_RADIUS = 7 }; /* so that a window's cost fits 16 bits */

/* Part of ws_matcher_config, whose table has the defaults and the ranges. */
typedef struct {
    float low_threshold, high_threshold;
    int window_radius_px;
    float min_gradient_share;
    float min_lead_share;
    int subpixel_fit; /* a ws_subpixel_fit */
} ws_edge_matcher_config;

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
