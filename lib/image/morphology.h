/* Morphology on 8-bit masks or grey images of one channel, with a rectangle of 2 * radius + 1
 * pixels each way. What lies outside the image has no say. The result may be the source. */
#ifndef WS_IMAGE_MORPHOLOGY_H
#define WS_IMAGE_MORPHOLOGY_H

#include "image/image.h"

ws_status ws_dilate(const ws_image *source, int radius_x, int radius_y, ws_image *result);
ws_status ws_erode(const ws_image *source, int radius_x, int radius_y, ws_image *result);
/* Removes what the rectangle does not fit in. */
ws_status ws_morphology_open(const ws_image *source, int radius_x, int radius_y, ws_image *result);
/* Bridges the gaps that the rectangle does not fit in. */
ws_status ws_morphology_close(const ws_image *source, int radius_x, int radius_y, ws_image *result);

/* Gives `value` to the zeros that no path of zeros joins to the border. */
ws_status ws_fill_holes(ws_image *mask, uint8_t value);

#endif
