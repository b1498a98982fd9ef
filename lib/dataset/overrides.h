/* The files that a user names, which take the place of those found beside the images. */
#ifndef WS_DATASET_OVERRIDES_H
#define WS_DATASET_OVERRIDES_H

#include "dataset/partners.h"

enum { WS_MAX_CALIBRATION_FILES = 4 };

/* Borrowed; NULL where the user said nothing. */
typedef struct {
    const char *right, *disparity;                     /* a file or a folder */
    const char *calibration[WS_MAX_CALIBRATION_FILES]; /* the same */
    const char *poses, *camera, *lens, *unit;
} ws_override_paths;

typedef struct {
    ws_override_paths paths;
    ws_partners *right, *disparity, *calibration[WS_MAX_CALIBRATION_FILES];
    size_t frames_seen;
} ws_overrides;

/* Close even after a failure. */
ws_status ws_overrides_open(const ws_override_paths *paths, ws_overrides *overrides);
/* May be called frame by frame. */
ws_status ws_overrides_apply(ws_overrides *overrides, ws_entry *entries, size_t count);
void ws_overrides_close(ws_overrides *overrides);

#endif
