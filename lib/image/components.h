/* Connected components, found as runs of pixels and joined by union-find. */
#ifndef WS_IMAGE_COMPONENTS_H
#define WS_IMAGE_COMPONENTS_H

#include "base/memory.h"
#include "image/image.h"

/* The pixels x0..x1 of row y, both ends included. */
typedef struct {
    int y, x0, x1;
    int component;
    int next; /* the component's next run, in row order, or -1 */
} ws_run;

typedef struct {
    int area;
    int x0, y0, x1, y1; /* bounds, included */
    int first_run;
    uint8_t value; /* of its pixels in the mask */
} ws_component;

/* All zeros is empty; keeps its buffers between calls. Items are in order of their first pixel. */
typedef struct {
    ws_component *items;
    size_t count, capacity;
    WS_ARRAY(ws_run) runs;
} ws_components;

typedef enum { WS_CONNECT_4, WS_CONNECT_8 } ws_connectivity;

/* Neighbours of equal, non-zero value in the 8-bit mask belong together. */
ws_status ws_components_find(const ws_image *mask, ws_connectivity connectivity,
                             ws_components *components);
/* Sets one component's pixels in an 8-bit mask. */
void ws_component_paint(const ws_components *components, size_t index, uint8_t value,
                        ws_image *mask);
void ws_components_release(ws_components *components);

/* The ellipse with a component's second moments. */
typedef struct {
    double x, y;
    double major_px, minor_px; /* whole axes */
    double angle_rad;          /* of the major axis, from +x towards +y */
} ws_ellipse;

ws_ellipse ws_component_ellipse(const ws_components *components, size_t index);

#endif
