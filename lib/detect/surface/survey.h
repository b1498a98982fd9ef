/* A close look at one dip of the grid, in the image: its outline, depth, area and volume. */
#ifndef WS_DETECT_SURFACE_SURVEY_H
#define WS_DETECT_SURFACE_SURVEY_H

#include "detect/surface/dips.h"
#include "detect/surface/feature.h"
#include "detect/surface/rim.h"
#include "ground/surface/photometry.h"

/* All zeros is an empty one; keeps its buffers between calls. */
typedef struct {

    double brightness; /* inside the outline, over that around it */

    int left, top, step; /* where the window is in the image, and its pixels' size there */
    ws_image disparity, on_road, sag, weights, weighted, sums[2];
    ws_floats row;
    ws_photometry photometry;
    ws_rim rim;
} ws_survey;

/* Appends the hole, without a score; WS_END if this frame alone shows none there. */
ws_status ws_survey_dip(ws_survey *survey, const ws_cell_map *map, const ws_stereo_view *view,
                        const ws_dip *dip, ws_features *holes);
void ws_survey_release(ws_survey *survey);

#endif
