/* Conversions of a grey or RGB image of any sample type. Grey is 0.299 R + 0.587 G + 0.114 B.
 *
 * On the way to 8 bits, a 16-bit image is scaled by the bits that it really uses, so 12-bit data
 * keeps its contrast, and a float image is stretched from its least value to its greatest. */
#ifndef WS_IMAGE_CONVERT_H
#define WS_IMAGE_CONVERT_H

#include "image/image.h"

ws_status ws_image_to_gray8(const ws_image *source, ws_image *gray);
/* Scales both alike if they are of one type, so that equal values stay equal. */
ws_status ws_image_pair_to_gray8(const ws_image *left, const ws_image *right, ws_image *left_gray,
                                 ws_image *right_gray);
ws_status ws_image_to_rgb8(const ws_image *source, ws_image *rgb);
/* One float channel, in the source's own units. */
ws_status ws_image_to_float(const ws_image *source, ws_image *gray);

/* RGB for looking at a float map: `low` is blue, `high` red and NaN black. */
ws_status ws_image_false_color(const ws_image *map, float low, float high, ws_image *rgb);

#endif
