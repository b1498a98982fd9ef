/* Places 2D boxes on the ground by stereo (Guindel 5.3).
 *
 * The paper takes the first quartile of the points in a box's inner 5x5 of 7x7 cells as the near
 * surface, and goes on from there to the centre of a box of the class's size.
 *
 * The default method fits the object instead. Its 3D box must project onto the 2D one, at a size
 * likely for its class, and a coarse shape inside it must have the disparities that were measured.
 * Objects are taken from near to far, so that what one covers is not taken for the next. The range
 * is then tuned by aligning the two images over the shape. Last, what all objects' sizes say
 * of their ranges corrects an offset in the rig's disparities. */
#ifndef WS_DETECT_OBJECTS_PLACEMENT_H
#define WS_DETECT_OBJECTS_PLACEMENT_H

#include "base/config.h"
#include "detect/objects/classes.h"
#include "geometry/upright_box.h"
#include "ground/view.h"

enum { WS_PLACE_BY_SHAPE, WS_PLACE_BY_QUARTILE };

typedef struct {
    int method;
    bool occlusion, align;
    double box_noise_px, noise_px, offset_px, shape_tolerance_m;
    double ground_m;
} ws_placement_config;

extern const ws_config_field ws_placement_config_fields[];

typedef struct {
    const ws_object_class *kind;
    ws_box2d pixels;  /* in the rectified view */
    double alpha_rad; /* KITTI's viewpoint; NaN if unknown, and the heading is then a guess */

    /* The result. A box outside the image is not placed, and one without disparities by its size.
     */
    enum { WS_NOT_PLACED, WS_PLACED_BY_SIZE, WS_PLACED_BY_STEREO } placed;
    ws_upright_box box; /* in the vehicle frame */
} ws_road_user;

/* A view whose camera is at no height has no road. */
ws_status ws_place_road_users(const ws_placement_config *config, const ws_stereo_view *view,
                              ws_road_user *users, size_t count);

#endif
