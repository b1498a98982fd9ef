/* The outline of a region in a mask. */
#ifndef WS_IMAGE_CONTOUR_H
#define WS_IMAGE_CONTOUR_H

#include "image/components.h"
#include "image/plane.h"

/* Replaces `outline` with the outer border of a component found in `mask` with WS_CONNECT_8:
 * clockwise on the screen, without repeating its first vertex. It runs halfway between the pixels
 * inside and those outside, so filling it gives back the component, less its holes. */
ws_status ws_contour_trace(const ws_image *mask, const ws_components *components, size_t index,
                           ws_polyline *outline);

/* Of a closed outline; positive if that is clockwise on the screen. */
double ws_contour_area(const ws_polyline *outline);

#endif
