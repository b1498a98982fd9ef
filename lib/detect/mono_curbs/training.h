/* Makes the curb classifier from labelled frames: the SVM with LIBLINEAR (Fan et al., 2008).
 *
 * The examples are the windows of the detector's own candidates: those that lie on a labelled curb
 * are positive, and those clear of every label are negative. Where a label gives only the foot,
 * several candidates may start there, and the classifier picks among them as it learns. */
#ifndef WS_DETECT_MONO_CURBS_TRAINING_H
#define WS_DETECT_MONO_CURBS_TRAINING_H

#include "detect/mono_curbs/mono_curbs.h"

typedef struct {
    const ws_polyline *foot; /* in pixels */
    double height_m;         /* NaN unless both it and the foot are exact */
    bool ignored;            /* neither a curb nor the lack of one */
} ws_curb_label;

typedef struct {
    size_t positives, negatives; /* windows */
} ws_curb_training_counts;

typedef struct ws_curb_trainer ws_curb_trainer;

ws_status ws_curb_trainer_create(const ws_mono_curb_config *config, ws_curb_trainer **trainer);
void ws_curb_trainer_destroy(ws_curb_trainer *trainer);

/* With `look_around`, corridors to both sides of the camera's axis are searched too. A curb along
 * the road looks there as one across it would, so ordinary driving scenes give real examples. */
ws_status ws_curb_trainer_add(ws_curb_trainer *trainer, const ws_mono_view *view,
                              const ws_curb_label *labels, size_t label_count, bool look_around);
/* Fails unless there are examples of both kinds. The classifier must be all zeros. */
ws_status ws_curb_trainer_finish(ws_curb_trainer *trainer, ws_curb_classifier *classifier,
                                 ws_curb_training_counts *counts);

#endif
