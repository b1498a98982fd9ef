/* Makes any frame fit to look at. */
#ifndef OVERLAY_STRETCH_H
#define OVERLAY_STRETCH_H

#include "image/image.h"

/* 8-bit RGB. A frame of more bits is stretched by its background and noise, so
 * that stars and hot pixels do not set the scale. */
ws_status stretch_to_rgb8(const ws_image *image, ws_image *rgb);

/* False colour over the range that nearly all of a float map's values lie in. */
ws_status color_map(const ws_image *map, ws_image *rgb);

#endif
