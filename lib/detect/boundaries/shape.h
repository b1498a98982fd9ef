/* The two models of a boundary's shape. */
#ifndef WS_DETECT_BOUNDARIES_SHAPE_H
#define WS_DETECT_BOUNDARIES_SHAPE_H

#include "detect/boundaries/boundary.h"
#include "detect/boundaries/station.h"

/* Oniga's model-free boundary (5.3.3.3, 5.3.3.4): place, foot and top each follow a local line fit
 * along the chain. Fills all of an empty boundary but its id and ages. */
ws_status ws_boundary_from_chain(const ws_station *chain, size_t count, ws_boundary *boundary);

/* Ghidini's model (3.6.4): a weighted cubic in whichever orientation fits better, and a quadratic
 * vertical profile; the vertices move onto it. A corner or an island that no cubic follows is left
 * a polyline. */
ws_status ws_boundary_fit_cubic(ws_boundary *boundary);

#endif
