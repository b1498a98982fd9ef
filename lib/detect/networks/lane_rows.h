/* The principal lane line from a network that picks a column in each row (Valente 5).
 *
 * The thesis feeds the fisheye image itself. This feeds a strip of road seen from above, so that
 * one network serves any lens and mount. Forward is up, the middle row is level with the camera,
 * and the columns run outward from it. scripts/training/lanes.py has the same sizes. */
#ifndef WS_DETECT_LANE_ROWS_H
#define WS_DETECT_LANE_ROWS_H

#include "detect/lanes/lanes.h"
#include "nn/model.h"

/* All zeros is empty; keeps its buffers between frames. */
typedef struct {
    ws_ground_picture picture;
    ws_image strip;
    WS_ARRAY(ws_fit_point) points; /* in the vehicle frame, weighted by their probabilities */
    ws_polyline pixels;            /* the same in the image, for ws_lanes_detect_along */
} ws_lane_rows;

/* Fills `strip`. Fails unless the camera looks to a side. */
ws_status ws_lane_rows_look(ws_lane_rows *rows, const ws_mono_view *view);
/* Runs the network on the strip, and fills `points` and `pixels`. The strip is first blacked out
 * to `body_margin_m` from the camera, as the edge of a vehicle looks like paint. */
ws_status ws_lane_rows_classify(ws_lane_rows *rows, const ws_mono_view *view, double body_margin_m,
                                ws_model *model);
/* The curve through the points, if there are enough. Its width, colour and style are unknown. */
bool ws_lane_rows_line(const ws_lane_rows *rows, const ws_mono_view *view, double min_length_m,
                       ws_lane *lane);
void ws_lane_rows_release(ws_lane_rows *rows);

#endif
