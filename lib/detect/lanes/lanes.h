/* Painted lane lines in one fisheye view, after Valente (2019), chapters 3 and 4.
 *
 *   top view   the road on a metric grid; averaging each cell's pixels is the progressive blur
 *   marks      in each row, a dark-light and a light-dark edge a paint's width apart, in lightness
 *              or in yellowness
 *   pieces     marks clustered from row to row, and fitted by a polynomial
 *   paint      each piece's mean cross-section must be that of paint on a road
 *   lines      pieces linked over short gaps, and then over those between dashes
 *   tracks     lines followed from frame to frame
 *
 * Unlike the thesis, every step works in metres on the ground, so the lens and its mounting
 * matter only to the first. */
#ifndef WS_DETECT_LANES_H
#define WS_DETECT_LANES_H

#include "base/config.h"
#include "geometry/fit.h"
#include "ground/picture.h"

typedef struct {
    double side_range_m, along_range_m, body_margin_m;
    double min_width_m, max_width_m, max_heading_deg;
    double min_contrast, min_yellowness;
    double min_length_m, max_gap_m;
    int max_missed_frames;
} ws_lane_config;

extern const ws_config_field ws_lane_config_fields[];

typedef struct {
    long id;
    int age;             /* frames since it was first seen */
    bool predicted;      /* not seen in this frame, and carried over from the last */
    ws_polynomial curve; /* y of x, in the vehicle frame */
    double from_x_m, to_x_m;
    /* Where the line comes closest to being level with the camera: its y, and its angle to x. */
    double offset_m, heading_deg;
    double width_m;
    double evidence; /* metres of clear paint; faint paint counts for less */
    double score;
    bool yellow, dashed, principal;
} ws_lane;

typedef WS_ARRAY(ws_lane) ws_lanes;

/* Sets the offset and the heading, from the curve and its ends. */
void ws_lane_locate(ws_lane *lane, double camera_x_m);

typedef struct ws_lane_detector ws_lane_detector;

ws_status ws_lane_detector_create(const ws_lane_config *config, ws_lane_detector **detector);
void ws_lane_detector_destroy(ws_lane_detector *detector);
/* Forgets the tracks; call it before a frame that does not follow the last. */
void ws_lane_detector_restart(ws_lane_detector *detector);

/* Replaces `lanes`, nearest first. */
ws_status ws_lanes_detect(ws_lane_detector *detector, const ws_mono_view *view, ws_lanes *lanes);
/* The same, from pixels that something else, such as a network, takes for the middle of paint.
 * They may come in any order, and should be at most 30 cm apart on the ground. */
ws_status ws_lanes_detect_along(ws_lane_detector *detector, const ws_mono_view *view,
                                const ws_polyline *pixels, ws_lanes *lanes);

/* The last frame's top view: forward is up. */
const ws_ground_picture *ws_lane_detector_picture(const ws_lane_detector *detector);

#endif
