/* The folder layouts of data sets, recognised by their contents. */
#ifndef WS_DATASET_LAYOUTS_H
#define WS_DATASET_LAYOUTS_H

#include "dataset/entry.h"

typedef struct {
    const char *camera; /* "gray" or "color" where a data set has both; NULL for its usual one */
    bool scans;         /* a frame is a scan, with its image if it has one */
} ws_layout_request;

/* Where a layout keeps its files, below its root. In a path, '|' parts alternatives, and '*' stands
 * for the name of the sequence. */
typedef struct {
    const char *mark; /* what must exist besides the left images, if anything */
    const char *left, *right, *scans;
    const char *calibration, *lidar_calibration;
    const char *poses, *times;
    const char *camera;
    enum {
        WS_LAYOUT_SINGLES,
        WS_LAYOUT_SEQUENCE,
        WS_LAYOUT_SEQUENCE_IF_TIMED, /* if it has times or poses */
        WS_LAYOUT_SEQUENCE_FOLDERS,  /* each subfolder of `left` is one */
    } kind;
} ws_layout;

/* The layout that `root` has, or NULL. Unless `part` is NULL, only one that keeps its frames there
 * will do. */
ws_status ws_layout_find(const char *root, const ws_layout_request *request, const char *part,
                         const ws_layout **layout);
/* Appends the frames. */
ws_status ws_layout_list(const ws_layout *layout, const char *root,
                         const ws_layout_request *request, ws_entries *entries);

/* Whether this is where KITTI or synth keeps truth under the frames' own names, and has some. */
ws_status ws_is_truth_folder(const char *folder, bool *is_truth);

/* Makes these frames a sequence, numbered by their names if those count upwards, else from 0. */
ws_status ws_entries_make_sequence(ws_entry *entries, size_t count, const char *name);
/* Appends a frame for the file FOLDER/NAME, as its image or its scan. */
ws_status ws_entries_add(ws_entries *entries, const char *folder, const char *name, bool scan);

#endif
