/* Keeps an object's id from frame to frame. Each object is expected where its last step, as the
 * sensor saw it, would take it; an object and a detection pair when each is the other's nearest. */
#ifndef WS_DETECT_IDENTITIES_H
#define WS_DETECT_IDENTITIES_H

#include <stdbool.h>

#include "image/plane.h"

typedef struct {
    long id;
    ws_vec2 place_m, step_m; /* the step is a frame's */
    int sightings;
    long unseen_frames;
} ws_identity;

/* All zeros is a fresh one. */
typedef struct {
    WS_ARRAY(ws_identity) known, before;
    long next_id;
} ws_identities;

/* Takes the places on the ground of one frame's detections, `frames` after the last; 0 starts anew,
 * counting from 0, and no id outlasts a gap of over 20. The first `places->count` of `known` are
 * then theirs, in order. */
ws_status ws_identities_update(ws_identities *identities, const ws_polyline *places, long frames);
void ws_identities_release(ws_identities *identities);

#endif
