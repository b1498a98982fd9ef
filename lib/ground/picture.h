/* The road as one camera sees it, resampled on a grid laid on the ground.
 *
 * A cell is the mean of the pixels that it covers, so the blur is strong near the camera, where
 * the grain of the asphalt is large, and nil far away. The lens, its roll and its pitch are all
 * undone in this one step. */
#ifndef WS_GROUND_PICTURE_H
#define WS_GROUND_PICTURE_H

#include "ground/mono_view.h"

enum { WS_GROUND_BLOCK_STEP = 4 };

typedef struct {
    int width, height;
    /* The lens is evaluated at the corners of blocks of 16 cells, and interpolated inside them.
     * A block is 4, 8 or 16 cells wide, and the grid is a whole number of blocks. */
    int block_width;
    /* Cells narrower than this in the image are left unseen. */
    double min_cell_width_px;
    /* The point of the road, in the vehicle frame, at a position in the grid. */
    ws_vec2 (*ground_at)(const void *context, double column, double row);
    const void *context;
} ws_ground_grid;

/* The planes are logarithms of ratios, so a shadow shifts lightness and leaves contrasts alone. */
typedef enum {
    WS_LIGHTNESS,
    WS_YELLOWNESS, /* red and green against blue */
    WS_REDNESS,    /* red against green */
    WS_PLANE_COUNT,
} ws_ground_plane;

/* All zeros is empty; keeps its buffers between frames. */
typedef struct {
    ws_image planes[WS_PLANE_COUNT]; /* float; NaN where the road is not seen */
    ws_polyline corners;
} ws_ground_picture;

ws_status ws_ground_picture_take(const ws_mono_view *view, const ws_ground_grid *grid,
                                 ws_ground_picture *picture);
/* For looking at; unseen cells are black. */
ws_status ws_ground_picture_to_rgb(const ws_ground_picture *picture, ws_image *rgb);
void ws_ground_picture_release(ws_ground_picture *picture);

#endif
