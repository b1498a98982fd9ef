/* The curb classifier as a JSON file. */
#ifndef WS_FORMATS_CURB_MODEL_H
#define WS_FORMATS_CURB_MODEL_H

#include "detect/mono_curbs/training.h"

/* A NULL path gives the model that is built in. */
ws_status ws_curb_model_read(const char *path, ws_curb_classifier *classifier);
ws_status ws_curb_model_write(const char *path, const ws_curb_classifier *classifier,
                              ws_curb_training_counts counts);

#endif
