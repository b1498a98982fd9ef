/* A perceptron as JSON:
 *
 *     {"schema": 1, "kind": "perceptron", "bias": [by unit],
 *      "inputs": {NAME: {"mean": m, "weights": [by unit]}, ...},
 *      "outputs": [{"bias": b, "weights": [by unit]}, ...]}
 *
 * Inputs go by name, so a model stays good when its detector learns to measure more. */
#ifndef WS_FORMATS_PERCEPTRON_FILE_H
#define WS_FORMATS_PERCEPTRON_FILE_H

#include "base/text.h"
#include "nn/perceptron.h"

/* Reads the file at `path` or, if that is NULL, the text `built_in`. `input_names` tells what the
 * caller will feed, in order. */
ws_status ws_perceptron_read(const char *path, const char *built_in, const ws_strings *input_names,
                             ws_perceptron *model);

#endif
