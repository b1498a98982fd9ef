/* Hough's transform for lines that run across an image, as y = intercept + shape(x).
 *
 * The caller gives the shapes: slope * x for straight lines, or whatever a remapping makes of
 * them. Edges of opposite sign vote apart, and a point serves only one line. */
#ifndef WS_IMAGE_HOUGH_H
#define WS_IMAGE_HOUGH_H

#include "image/canny.h"

typedef struct {
    int shape, intercept;
    int sign; /* of the gradient down the image */
    int votes;
} ws_hough_line;

/* All zeros is empty; keeps its buffers between calls. */
typedef struct {
    WS_ARRAY(ws_hough_line) lines; /* most votes first */
    ws_image votes;
    ws_edge_points free_points;
} ws_hough;

typedef struct {
    /* 32-bit integers: a row for each x, holding every shape's y there. */
    const ws_image *shapes;
    int height; /* intercepts run from 0 to below this */
    int min_votes, max_lines;
} ws_hough_search;

/* A line gets the votes of the points on it and of those one row below. */
ws_status ws_hough_find(const ws_hough_search *search, const ws_edge_points *points,
                        ws_hough *hough);
void ws_hough_release(ws_hough *hough);

#endif
