/* The mean cross-section of a piece. It has far less noise than the rows that found the piece, and
 * shows what lies to either side. */
#ifndef WS_DETECT_LANES_SECTION_H
#define WS_DETECT_LANES_SECTION_H

#include "detect/lanes/steps.h"

enum { WS_NEAR_SIDE, WS_FAR_SIDE }; /* from the camera */

/* How a stripe stands out in one plane. All zeros, with a grain of 1, if a side is unseen. */
typedef struct {
    float sides[2];    /* its contrast with each */
    float least, most; /* the same, in order */
    float outer[2];    /* with what lies past the sides */
    float grain;       /* what the sides vary by, over the width of a line */
    float seam;        /* how far a cell next to the stripe falls below the rest of its side */
    float step;        /* the greatest change where a curb's foot would be, were this its top */
} ws_lane_relief;

ws_lane_relief ws_lane_piece_relief(const ws_top_view *top, const ws_lane_piece *piece,
                                    ws_ground_plane plane);

#endif
