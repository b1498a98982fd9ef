/* Tensors, in row-major order. Every element type is held as float: networks use integers for sizes
 * and indices, which a float holds exactly up to 2^24. */
#ifndef WS_NN_TENSOR_H
#define WS_NN_TENSOR_H

#include <stdbool.h>
#include <stddef.h>

#include "base/status.h"

enum {
    WS_MAX_RANK = 8,
    WS_MAX_TENSOR_VALUES = 1 << 28,
    WS_TENSOR_SLACK = 16, /* values after the last that a vector load may touch */
};

/* All zeros is a scalar's. */
typedef struct {
    int rank;
    int sizes[WS_MAX_RANK];
} ws_extents;

typedef struct {
    ws_extents shape;
    float *values;
    bool whole;    /* of an integer type, so quotients are truncated */
    bool constant; /* known before the network runs, so it may decide shapes */
} ws_tensor;

/* Adds an axis, unless that breaks a limit. */
ws_status ws_extents_append(ws_extents *shape, double size);
/* The same for the axes of `other` from `first` to before `end`. */
ws_status ws_extents_append_axes(ws_extents *shape, const ws_extents *other, int first, int end);
ws_status ws_extents_set(ws_extents *shape, int axis, double size);
/* Widens `shape` to take in `other`, by NumPy's rule. */
ws_status ws_extents_broadcast(ws_extents *shape, const ws_extents *other);
bool ws_extents_equal(const ws_extents *a, const ws_extents *b);

/* The product of the sizes from axis `first` to before `end`. */
static inline int ws_extents_span(const ws_extents *shape, int first, int end)
{
    int product = 1;
    for (int axis = first; axis < end; axis++)
        product *= shape->sizes[axis];
    return product;
}

/* The distance between neighbours along `axis`. */
static inline int ws_extents_stride(const ws_extents *shape, int axis)
{
    return ws_extents_span(shape, axis + 1, shape->rank);
}

static inline int ws_tensor_count(const ws_tensor *tensor)
{
    return ws_extents_span(&tensor->shape, 0, tensor->shape.rank);
}

typedef struct {
    char text[12 * WS_MAX_RANK];
} ws_extents_name;

/* "1x3x288x512" */
ws_extents_name ws_extents_text(const ws_extents *shape);

#endif
