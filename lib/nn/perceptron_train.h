/* Training a perceptron for log odds. It draws smooth borders where trees draw steps, so the mean
 * of the two is better than either when examples are few. */
#ifndef WS_NN_PERCEPTRON_TRAIN_H
#define WS_NN_PERCEPTRON_TRAIN_H

#include "nn/perceptron.h"
#include "nn/trees.h"

/* From examples with one target, 0 or 1, in so many batches of 128; it becomes the first output.
 * The same examples always give the same model. */
ws_status ws_perceptron_train(const ws_examples *examples, int batches, ws_perceptron *model);

#endif
