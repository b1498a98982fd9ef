/* A frame's labels: what the scene holds, cut to the parts that the picture shows. */
#ifndef WS_SYNTH_TRUTH_H
#define WS_SYNTH_TRUTH_H

#include "formats/record.h"
#include "synth/render.h"

/* The shot must be the last that the renderer drew, through this camera. */
ws_status ws_truth_add_labels(ws_renderer *renderer, const ws_camera *camera, const ws_shot *shot,
                              cJSON *record);

#endif
