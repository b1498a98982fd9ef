/* The 3D box that projects onto a 2D one. */
#ifndef WS_DETECT_OBJECTS_BOX_FIT_H
#define WS_DETECT_OBJECTS_BOX_FIT_H

#include "detect/objects/placement.h"

/* One object in one view. */
typedef struct {
    const ws_placement_config *config;
    const ws_stereo_view *view;
    const ws_object_class *kind;
    ws_box2d pixels; /* clipped to the image */
    double alpha_rad;
} ws_sighting;

/* What is known of the depth of a box's centre, along the optical axis. */
typedef struct {
    double depth_m, sigma_m;
} ws_depth_belief;

/* A box of the class's size, at this depth behind the middle of the 2D box. */
ws_upright_box ws_box_at_depth(const ws_sighting *seen, double depth_m);
/* The depth at which an object of the class's height would be as tall as the 2D box. */
double ws_depth_by_size(const ws_sighting *seen);
double ws_depth_of_box(const ws_stereo_view *view, const ws_upright_box *box);

/* Improves place and size. A side of the 2D box at the image's border only bounds the object from
 * inside. Returns the sum of the squared misfits, in standard deviations. */
double ws_fit_box(const ws_sighting *seen, ws_depth_belief belief, ws_upright_box *box);

#endif
