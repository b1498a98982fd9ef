/* Follows features through a sequence. */
#ifndef WS_DETECT_SURFACE_TRACKER_H
#define WS_DETECT_SURFACE_TRACKER_H

#include "detect/surface/feature.h"

/* Features stand still, so ego motion predicts them, and a detection continues the track of its
 * kind that it overlaps most (Oniga 5.3.2.2). All zeros has no tracks. */
typedef struct {
    ws_features tracks, found; /* detectors add to `found` */
    long last_id;
} ws_feature_tracker;

/* Starts a frame: moves the tracks and fades their scores. A NULL motion drops the tracks, and ids
 * count from 1 unless the frame follows. */
void ws_feature_tracker_predict(ws_feature_tracker *tracker, bool follows,
                                const ws_pose *before_from_now);
/* Makes the features found the tracks. `inherit`, unless NULL, is shown each with the track that it
 * continues. Other tracks are kept for `max_missed` frames. */
ws_status ws_feature_tracker_update(ws_feature_tracker *tracker, double margin_m, int max_missed,
                                    void (*inherit)(ws_feature *now, const ws_feature *before));
void ws_feature_tracker_release(ws_feature_tracker *tracker);

#endif
