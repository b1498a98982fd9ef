/* Something found on or beside the road. */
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

#endif
