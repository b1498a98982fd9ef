/* Something found on or beside the road, and following it through a sequence. */
#ifndef WS_DETECT_SURFACE_FEATURE_H
#define WS_DETECT_SURFACE_FEATURE_H

#include <stdbool.h>

#include "geometry/pose.h"
#include "image/plane.h"

typedef enum {
    WS_FEATURE_POTHOLE,
    WS_FEATURE_BUMP,
    WS_FEATURE_GROOVE,
    WS_FEATURE_OBSTACLE_DELIMITER,
    WS_FEATURE_RISING_DELIMITER,  /* a curb or a bank */
    WS_FEATURE_FALLING_DELIMITER, /* a ditch */
} ws_feature_kind;

typedef struct {
    ws_feature_kind kind;
    long id;
    int age;    /* frames since it was first seen */
    int missed; /* frames since it was last seen */
    double score;
    double relief_m, area_m2, volume_m3; /* its depth or height, and size; NaN if unknown */
    bool left;                           /* of the vehicle's path */
    ws_polyline3 outline;                /* owned; of a delimiter, its foot */
} ws_feature;

typedef WS_ARRAY(ws_feature) ws_features;

/* Appends a feature with an empty outline; `*added` is valid until the next one. */
ws_status ws_features_add(ws_features *features, ws_feature_kind kind, ws_feature **added);
/* Empties the list and keeps its buffer. */
void ws_features_clear(ws_features *features);
void ws_features_release(ws_features *features);
/* Seen from above. */
ws_box2d ws_feature_bounds(const ws_feature *feature);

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
