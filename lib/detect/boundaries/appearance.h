/* What the left image shows along a line. Contrasts are relative to the brightness there, so that
 * shade and sun compare. */
#ifndef WS_DETECT_BOUNDARIES_APPEARANCE_H
#define WS_DETECT_BOUNDARIES_APPEARANCE_H

#include "detect/boundaries/station.h"

/* One third of a strip. Stone and steel have edges that run with the line, and plants have not. */
typedef struct {
    float edge;     /* the strongest that runs with the line */
    float texture;  /* the contrast along the line */
    float parallel; /* the share of all contrast that runs with the line */
} ws_band;

/* All NaN outside the image. */
typedef struct {
    ws_band near, middle, far;
} ws_appearance;

/* Looks at a strip along the station's line, from `middle` - `span` to `middle` + `span`. */
ws_appearance ws_look_along(const ws_boundary_scene *scene, const ws_station *station,
                            ws_vec3 middle, ws_vec3 span);

#endif
