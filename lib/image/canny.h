/* Canny's edges (1986): the crests of the gradient, kept where they join a strong one. */
#ifndef WS_IMAGE_CANNY_H
#define WS_IMAGE_CANNY_H

#include "image/components.h"

typedef struct {
    int x, y;
    float gradient_x, gradient_y; /* per pixel */
} ws_edge_point;

typedef WS_ARRAY(ws_edge_point) ws_edge_points;

/* All zeros is empty; keeps its buffers between calls. */
typedef struct {
    ws_edge_points points;
    ws_image gradient_x, gradient_y; /* by central differences; 0 on the border */
    ws_image strength, crests;
    ws_components chains;
} ws_canny;

/* Takes one float channel, smoothed already. There are no edges beside a NaN. */
ws_status ws_canny_find(const ws_image *image, float low, float high, ws_canny *edges);
void ws_canny_release(ws_canny *edges);

#endif
