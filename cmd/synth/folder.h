/* Renders frames into a data set folder. */
#ifndef SYNTH_FOLDER_H
#define SYNTH_FOLDER_H

#include "base/threads.h"
#include "synth/layouts.h"

typedef struct {
    const char *folder;
    ws_scene (*lay_out)(const ws_scene_request *request);
    ws_scene_request request;
    ws_rig rig; /* the mount is the request's */
    int frame_count;
    double rate_hz;
    bool independent, gray, jpeg;
    ws_pool *pool;
} synth_job;

ws_status synth_write_folder(const synth_job *job);

enum { SYNTH_PICTURES = 3, SYNTH_LISTS = 3 };
extern const char *const SYNTH_PICTURE_FOLDERS[SYNTH_PICTURES];
extern const char *const SYNTH_LIST_NAMES[SYNTH_LISTS];

/* Makes the folder, or clears an earlier render out of it. Refuses one that holds anything else. */
ws_status synth_claim_folder(const char *folder);

#endif
