/* An object's coarse shape against what the two cameras saw. Disparities here include doffs. */
#ifndef WS_DETECT_OBJECTS_SURFACE_H
#define WS_DETECT_OBJECTS_SURFACE_H

#include "detect/objects/box_fit.h"

enum { WS_SAMPLE_COLUMNS = 32, WS_SAMPLE_ROWS = 20 };

typedef struct {
    int x, y;
    float disparity;
} ws_disparity_sample;

typedef struct {
    ws_disparity_sample items[WS_SAMPLE_COLUMNS * WS_SAMPLE_ROWS];
    int count;
} ws_disparity_samples;

/* Matched pixels spread over `area`, less those on the road or on one of the `placed` objects. */
void ws_sample_disparities(const ws_sighting *seen, ws_box2d area,
                           const ws_road_user *const *placed, size_t placed_count,
                           ws_disparity_samples *samples);

typedef struct {
    double shift_m; /* of the box in depth, that would suit the samples better */
    double support; /* the share of the samples that lie on the shape */
} ws_surface_match;

ws_surface_match ws_match_surface(const ws_sighting *seen, const ws_upright_box *box,
                                  const ws_disparity_samples *samples);

/* Sets the depth of the box at which the right image best repeats the left over the shape, unless
 * that is not clear. */
void ws_align_surface(const ws_sighting *seen, const ws_upright_box *box, double *depth_m);

#endif
