/* What the two images say about a row of disparities, pixel by pixel.
 *
 * A matcher's window is several rows high, and a pothole 10 m away is three. So the right row is
 * warped by the disparities, and what remains of the difference gives each pixel a least-squares
 * correction, with a weight that follows the texture. Sums of these may be taken over any shape. */
#ifndef WS_GROUND_SURFACE_PHOTOMETRY_H
#define WS_GROUND_SURFACE_PHOTOMETRY_H

#include "ground/view.h"

/* The two rows are indexed by x. Over any pixels, the correction in pixels is the sum of `pull`
 * over the sum of `information`, and its variance one over that. All zeros is an empty one. */
typedef struct {
    float *pull, *information;
    ws_floats storage;
} ws_photometry;

/* For the columns from `first` up to `end`. `disparities` is indexed by x too, and may hold NaN.
 * Without a right image nothing pulls, and all pixels weigh the same. */
ws_status ws_photometry_measure(ws_photometry *row, const ws_stereo_view *view, int y, int first,
                                int end, const float *disparities);

#endif
