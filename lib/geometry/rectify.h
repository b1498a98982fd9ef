/* Turns a pair taken through any of our lenses into two ideal pinhole views whose rows correspond.
 *
 * The views share one camera, so a point at infinity has disparity 0. They keep the images' size,
 * and the left lens's resolution at its centre; of a fisheye's field they show the middle. */
#ifndef WS_GEOMETRY_RECTIFY_H
#define WS_GEOMETRY_RECTIFY_H

#include "base/threads.h"
#include "geometry/rig.h"
#include "image/image.h"

typedef enum { WS_LEFT_VIEW, WS_RIGHT_VIEW } ws_pair_side;

/* All zeros is empty. */
typedef struct {
    ws_stereo_camera camera;
    ws_mat3 camera_from_rectified[2]; /* by ws_pair_side */
    ws_image sources[2];              /* each pixel's x and y in the input; NaN outside it */
    ws_rig rig;                       /* that these were made for */
} ws_rectifier;

/* For a rig with `has_right`. Costs nothing if the rig and the size are the same as last time. */
ws_status ws_rectifier_prepare(ws_rectifier *rectifier, const ws_rig *rig, int width, int height,
                               ws_pool *pool);
void ws_rectifier_release(ws_rectifier *rectifier);

/* Of an 8-bit grey image of the prepared size. What the lens did not see is black. */
ws_status ws_rectify_image(const ws_rectifier *rectifier, ws_pair_side side, const ws_image *image,
                           ws_pool *pool, ws_image *rectified);
/* Removes the disparities that either lens did not see. */
void ws_rectifier_mask(const ws_rectifier *rectifier, ws_image *disparity);

#endif
