/* Random sample consensus, for any model. */
#ifndef WS_GEOMETRY_RANSAC_H
#define WS_GEOMETRY_RANSAC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { WS_RANSAC_MAX_SAMPLE = 8, WS_RANSAC_MAX_MODEL_SIZE = 256 };

typedef struct {
    size_t item_count;
    int sample_size;
    size_t model_size; /* in bytes */
    int max_trials;
    /* Stops early once this sure of having drawn a sample of inliers; 0 runs every trial. */
    double confidence;
    uint64_t seed;
    /* Makes a model from the items at `sample`; false if they give none that is admissible. */
    bool (*fit)(void *context, const size_t *sample, void *model);
    /* The model's inliers: their number, or a sum of weights of at most 1 each. */
    double (*support)(void *context, const void *model);
    void *context;
} ws_ransac;

/* Stores the best model and returns its support; 0, with `model` untouched, if none had any. */
double ws_ransac_run(const ws_ransac *problem, void *model);

#endif
