/* Road users from a detector network's outputs, with Guindel's viewpoints (4.1) and his suppression
 * across neighbouring classes (4.4). */
#ifndef WS_DETECT_NETWORK_BOXES_H
#define WS_DETECT_NETWORK_BOXES_H

#include "nn/model.h"

typedef struct {
    ws_box2d box;    /* in the image's pixels, and cut to the image */
    int class_index; /* into the model's classes */
    double score;
    double alpha_rad; /* KITTI's viewpoint; NaN if the network gives none */
} ws_scored_box;

typedef WS_ARRAY(ws_scored_box) ws_scored_boxes;

/* After ws_model_run. Replaces `boxes`, best first. */
ws_status ws_model_boxes(const ws_model *model, ws_scored_boxes *boxes);

#endif
