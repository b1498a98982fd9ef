/* Linear filters on one float channel. Borders repeat their last pixel. */
#ifndef WS_IMAGE_FILTER_H
#define WS_IMAGE_FILTER_H

#include "image/image.h"

/* Correlates with `taps_x` along rows and `taps_y` along columns; each has 2 * radius + 1 taps. */
ws_status ws_filter_separable(const ws_image *source, const float *taps_x, int radius_x,
                              const float *taps_y, int radius_y, ws_image *result);
ws_status ws_filter_gaussian(const ws_image *source, double sigma_px, ws_image *result);
/* The sum over a window, in time that does not depend on its size. The source must have no NaN. */
ws_status ws_filter_box_sum(const ws_image *source, int radius_x, int radius_y, ws_image *result);

#endif
