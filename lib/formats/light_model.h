/* The traffic-light model's file: a tree file with four forests, a perceptron and the colours'
 * Gaussians. */
#ifndef WS_FORMATS_LIGHT_MODEL_H
#define WS_FORMATS_LIGHT_MODEL_H

#include "detect/lights/lights.h"

/* Replaces `model`. A NULL path gives the one that is built in. */
ws_status ws_light_model_read(const char *path, ws_light_model *model);
ws_status ws_light_model_write(const char *path, const ws_light_model *model);

#endif
