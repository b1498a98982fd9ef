/* Follows boundaries through a sequence (Ghidini 3.6.2). They stand still, so ego motion alone
 * predicts them, and a detection continues the track that most of it lies on. */
#ifndef WS_DETECT_BOUNDARIES_TRACKER_H
#define WS_DETECT_BOUNDARIES_TRACKER_H

#include "detect/boundaries/boundary.h"

/* All zeros has no tracks. */
typedef struct {
    ws_boundary_list tracks; /* by falling score */
    long last_id;
} ws_boundary_tracker;

/* Forgets all tracks; ids count from 1 again. */
void ws_boundary_tracker_reset(ws_boundary_tracker *tracker);
/* Carries the tracks, as polylines, into the new vehicle frame. */
void ws_boundary_tracker_predict(ws_boundary_tracker *tracker, const ws_pose *before_from_now);
/* The score of the best track that passes through a place, or 0. */
double ws_boundary_tracker_support(const ws_boundary_tracker *tracker, ws_vec2 place);
/* Takes the detections over as the tracks, and leaves their list empty. An old track that none
 * continues is kept for `max_missed` frames, at a falling score. */
ws_status ws_boundary_tracker_update(ws_boundary_tracker *tracker, ws_boundary_list *detections,
                                     int max_missed);

#endif
