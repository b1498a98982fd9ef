/* What a stereo detector is given of one frame. */
#ifndef WS_GROUND_VIEW_H
#define WS_GROUND_VIEW_H

#include "geometry/rig.h"
#include "image/image.h"

/* Everything is of the rectified left camera. The images are borrowed. */
typedef struct {
    ws_stereo_camera camera;
    ws_pose vehicle_from_camera;
    const ws_image *disparity;
    const ws_image *left;  /* 8-bit grey */
    const ws_image *right; /* 8-bit grey; NULL where there is only a stored map */
} ws_stereo_view;

#endif
