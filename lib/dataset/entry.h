/* One frame of the input: where its files are, before any is read. */
#ifndef WS_DATASET_ENTRY_H
#define WS_DATASET_ENTRY_H

#include "base/text.h"
#include "formats/json.h"

/* As an entry's `poses`: estimate the motion, whatever the data set offers. */
#define WS_POSES_FROM_IMAGES "images"

/* Owns its strings; one that does not apply is NULL. */
typedef struct {
    char *name;          /* the path below the image folder */
    char *video_name;    /* of a frame in a sequence */
    long index;          /* its number in that sequence */
    double timestamp_ms; /* NaN if unknown */
    char *output_name;   /* unique in a run: where its files go below -o, less the extension */

    char *image, *right, *disparity, *scan;
    ws_strings calibration;
    char *camera;      /* which of the calibration's cameras */
    char *lens, *unit; /* where the user had to say what the calibration means */
    char *poses;       /* a file, or a folder of oxts files */
} ws_entry;

typedef WS_ARRAY(ws_entry) ws_entries;

/* Writes the fields that let the next command find the same frame. */
ws_status ws_entry_to_record(const ws_entry *entry, cJSON *record);
ws_status ws_entry_from_record(const cJSON *record, ws_entry *entry);

void ws_entry_release(ws_entry *entry);
void ws_entries_release(ws_entries *entries);

#endif
