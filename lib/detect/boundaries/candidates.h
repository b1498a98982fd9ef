/* From a relief to candidate lines. The map is scanned three ways, for edges that rise to the left,
 * to the right and ahead, which between them cover every direction that a camera can see. */
#ifndef WS_DETECT_BOUNDARIES_CANDIDATES_H
#define WS_DETECT_BOUNDARIES_CANDIDATES_H

#include "detect/boundaries/ridges.h"
#include "detect/boundaries/station.h"
#include "geometry/fit.h"

typedef enum { WS_RISING_LEFT, WS_RISING_RIGHT, WS_RISING_AHEAD, WS_SCANS } ws_scan;

/* All zeros is empty; keeps its buffers between frames. */
typedef struct {
    ws_stations stations; /* each line's, in the order that has the raised side on the left */
    ws_stretches lines;

    ws_image relief, evidence[WS_SCANS];
    ws_floats line, noise_m, places;
    WS_ARRAY(ws_fit_point) path;
    ws_ridges ridges;
} ws_candidates;

/* The stations come measured. */
ws_status ws_candidates_find(ws_candidates *candidates, const ws_boundary_kind *kind,
                             const ws_boundary_scene *scene, double min_evidence);
/* The greatest evidence of the three scans in a cell of the map. */
float ws_candidates_evidence(const ws_candidates *candidates, int row, int column);
void ws_candidates_release(ws_candidates *candidates);

#endif
