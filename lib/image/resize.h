/* Resizing of 8-bit and float images with any number of channels. The images' outer edges coincide,
 * so a pixel centre x of the result lies at ws_resized_position(x, ...) in the source. */
#ifndef WS_IMAGE_RESIZE_H
#define WS_IMAGE_RESIZE_H

#include "image/image.h"

typedef enum {
    WS_RESIZE_NEAREST, /* for masks, and maps with holes */
    WS_RESIZE_LINEAR,  /* between the two nearest pixels, as most networks' inputs are made */
    WS_RESIZE_AREA,    /* the mean of what a pixel covers when shrinking; linear when enlarging */
} ws_resize_method;

ws_status ws_image_resize(const ws_image *source, int width, int height, ws_resize_method method,
                          ws_image *result);

/* Means of 2x2 pixels, for pyramids: far faster, and an odd last row or column is dropped. Takes
 * 8-bit grey and RGB, and float grey. */
ws_status ws_image_halve(const ws_image *source, ws_image *half);

/* Where a position along a side of `from` pixels lies when that side has `to` pixels. */
static inline double ws_resized_position(double position, int from, int to)
{
    return (position + 0.5) * to / from - 0.5;
}

#endif
