/* Smooth paths of greatest evidence through a grid, by dynamic programming over position and
 * direction. This stands for the thesis' thresholds, thinning and flood fill: evidence too weak for
 * any one cell adds up along a curb, and gaps are crossed. */
#ifndef WS_DETECT_BOUNDARIES_RIDGES_H
#define WS_DETECT_BOUNDARIES_RIDGES_H

#include "base/memory.h"
#include "image/image.h"

/* A path has one cell in each of the rows first_row, first_row + 1... */
typedef struct {
    int first_row, length;
    size_t first_column; /* its place in `columns` */
} ws_ridge;

typedef struct {
    int score, row, column;
} ws_ridge_end;

/* All zeros is empty; keeps its buffers between calls. */
typedef struct {
    WS_ARRAY(ws_ridge) found;
    ws_ints columns;

    WS_ARRAY(int16_t) gains, scores, best;
    ws_bytes marks;
    ws_ints shifts, trail;
    WS_ARRAY(ws_ridge_end) ends;
} ws_ridges;

/* `evidence` is a float image, positive for and negative against, within about +-1. `row_places`
 * tells where each row lies, in cell widths. Paths run at up to 50 degrees to the columns, and each
 * sums to `min_evidence` or more. */
ws_status ws_ridges_find(ws_ridges *ridges, const ws_image *evidence, const float *row_places,
                         double min_evidence);
void ws_ridges_release(ws_ridges *ridges);

#endif
