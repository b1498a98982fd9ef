/* Corners, and following them into another image (Lucas and Kanade, on a pyramid). */
#ifndef WS_IMAGE_TRACKING_H
#define WS_IMAGE_TRACKING_H

#include "image/image.h"
#include "image/plane.h"

enum { WS_FLOW_LEVELS = 5 };

/* 8-bit grey, each level half the one before. All zeros is an empty one. */
typedef struct {
    ws_image levels[WS_FLOW_LEVELS];
} ws_flow_pyramid;

ws_status ws_flow_pyramid_build(const ws_image *gray, ws_flow_pyramid *pyramid);
void ws_flow_pyramid_release(ws_flow_pyramid *pyramid);

/* Replaces `corners` with the best corner of each square of `spacing` pixels that has one. */
ws_status ws_flow_pyramid_corners(const ws_flow_pyramid *pyramid, int spacing,
                                  ws_polyline *corners);

/* Moves `*found` from a guess to where the patch about `point` is in `to`, where it appears
 * `growth` times as large. Each of `levels` doubles how wrong the guess may be, from about 3
 * pixels. */
bool ws_flow_pyramid_track(const ws_flow_pyramid *from, const ws_flow_pyramid *to, ws_vec2 point,
                           double growth, int levels, ws_vec2 *found);

#endif
