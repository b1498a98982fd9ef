/* The curb classifier as a JSON file. */
#ifndef MONO_CURBS_MODEL_FILE_H
#define MONO_CURBS_MODEL_FILE_H

#include "detect/mono_curbs/training.h"

/* A NULL path gives the model that is built in. */
ws_status curb_model_read(const char *path, ws_curb_classifier *classifier);
ws_status curb_model_write(const char *path, const ws_curb_classifier *classifier,
                           ws_curb_training_counts counts);

#endif
