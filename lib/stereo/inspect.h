/* Looks for what users get wrong in a pair, by searching for a few patches in both directions. */
#ifndef WS_STEREO_INSPECT_H
#define WS_STEREO_INSPECT_H

#include "image/image.h"

/* All zeros if too few patches were found again. */
typedef struct {
    double negative_share; /* of the patches: near 1 if the cameras are swapped */
    double row_offset_px;  /* the typical distance between a patch's rows in the two images */
} ws_pair_report;

/* The images are 8-bit grey, and of one size. */
ws_status ws_inspect_pair(const ws_image *left, const ws_image *right, ws_pair_report *report);

/* A quick test of whether a dense map is poor enough to make its pair worth inspecting. */
bool ws_map_looks_wrong(const ws_image *disparity);

#endif
