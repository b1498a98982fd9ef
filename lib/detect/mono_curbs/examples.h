/* The trainer's store of examples, between their collection and the learning. */
#ifndef WS_DETECT_MONO_CURBS_EXAMPLES_H
#define WS_DETECT_MONO_CURBS_EXAMPLES_H

#include "detect/mono_curbs/training.h"

typedef struct {
    float features[WS_CURB_FEATURES];
    /* 0 for a negative. Positives of one bag are rivals for one stretch of a curb, lie together,
     * and start with the one of most contrast. */
    size_t bag;
} ws_curb_example;

typedef WS_ARRAY(ws_curb_example) ws_curb_examples;

ws_status ws_curb_classifier_train(const ws_curb_examples *examples, ws_curb_classifier *classifier,
                                   ws_curb_training_counts *counts);

#endif
