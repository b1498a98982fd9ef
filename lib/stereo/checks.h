/* Removes the matches that are likely to be wrong. */
#ifndef WS_STEREO_CHECKS_H
#define WS_STEREO_CHECKS_H

#include "image/components.h"
#include "stereo/workers.h"

/* The left-right check without a second search: of the pixels that claim one pixel of the other
 * image, those that disagree with the cheapest are removed. */
ws_status ws_remove_outbid(ws_workers *workers, const ws_image *cost, ws_image *disparity);
/* The left-right check against the other image's own map, whose signs are opposite. */
ws_status ws_remove_unconfirmed(ws_workers *workers, const ws_image *other, ws_image *disparity);

/* Of the horizontal gradients of the left image and the warped right one, with 0 in the holes.
 * Aggregation finds smooth surfaces even in noise, but there this stays near 0; it is 0 for a blank
 * image. */
double ws_match_correlation(const ws_image *left, const ws_image *right, const ws_image *disparity);

/* Buffers kept between frames; all zeros to begin with. */
typedef struct {
    ws_image mask;
    ws_components islands;
} ws_speckle_filter;

/* Removes smooth regions of fewer than `min_area` pixels. */
ws_status ws_remove_speckles(ws_speckle_filter *filter, ws_workers *workers, int min_area,
                             ws_image *disparity);
void ws_speckle_filter_release(ws_speckle_filter *filter);

#endif
