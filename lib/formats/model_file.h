/* Networks with their descriptions: see wayside-models(5). */
#ifndef WS_FORMATS_MODEL_FILE_H
#define WS_FORMATS_MODEL_FILE_H

#include "nn/model.h"

typedef struct {
    const char *name; /* for messages; the file's path, if there are no bytes */
    const void *bytes;
    size_t size;
    /* The JSON, as text or as a file. With neither, it is the file beside the network's, or else
     * the description that is built in for a network of that name. */
    const char *description, *description_path;
} ws_model_source;

/* The pool is borrowed. Release the model even after a failure. */
ws_status ws_model_load(const ws_model_source *source, ws_pool *pool, ws_cpu cpu, ws_model *model);

#endif
