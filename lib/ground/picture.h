/* The road as one camera sees it, resampled on a grid laid on the ground.
 *
 * A cell is the mean of the pixels that it covers, so the blur is strong near the camera, where
 * the grain of the asphalt is large, and nil far away. The lens, its roll and its pitch are all
 * undone in this one step. */
#ifndef WS_GROUND_PICTURE_H
#define WS_GROUND_PICTURE_H

#include "geometry/camera.h"
#include "image/image.h"

/* One frame of a single camera at a known place on the vehicle. It borrows the images. */
typedef struct {
    const ws_image *rgb;  /* 8 bits */
    const ws_image *body; /* 8 bits, at any scale: not 0 on the vehicle itself; or NULL */
    ws_camera camera;
    ws_pose camera_from_vehicle;
    ws_vec3 position; /* of the camera, in the vehicle frame */
    ws_vec2 facing;   /* the vehicle's axis that it looks along most: +-x or +-y */
} ws_mono_view;

/* Fails unless the camera is above the road. */
ws_status ws_mono_view_make(const ws_image *rgb, const ws_camera *camera, ws_placement mount,
                            ws_mono_view *view);
/* False if the point is outside the image or hidden by the vehicle. */
bool ws_mono_view_pixel(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel);
/* False if the pixel's ray does not meet the road. */
bool ws_mono_view_ground(const ws_mono_view *view, ws_vec2 pixel, ws_vec2 *ground);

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
