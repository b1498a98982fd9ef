/* Walks several tensors in step, row by row, each with strides of its own. Broadcasting,
 * transposing, slicing and reducing differ only in those strides.
 *
 *     ws_walk_cursor at = {0};
 *     do
 *         work_on_a_row(a + at.offsets[0], b + at.offsets[1], ws_walk_row_length(&walk));
 *     while (ws_walk_next_row(&walk, &at));
 */
#ifndef WS_NN_WALK_H
#define WS_NN_WALK_H

#include "nn/tensor.h"

enum { WS_WALK_OPERANDS = 4 };

typedef struct {
    ws_extents shape; /* not empty */
    int strides[WS_WALK_OPERANDS][WS_MAX_RANK];
} ws_walk;

typedef struct {
    int index[WS_MAX_RANK];
    int offsets[WS_WALK_OPERANDS];
} ws_walk_cursor;

/* Sets an operand's strides to those of a tensor of this shape, broadcast to the walk's. */
void ws_walk_over(ws_walk *walk, int operand, const ws_extents *shape);
/* Joins axes into rows as long as can be. Call it once all strides are set. */
void ws_walk_simplify(ws_walk *walk);
/* False after the last row. */
bool ws_walk_next_row(const ws_walk *walk, ws_walk_cursor *at);

static inline int ws_walk_row_length(const ws_walk *walk)
{
    return walk->shape.sizes[walk->shape.rank - 1];
}

static inline int ws_walk_row_stride(const ws_walk *walk, int operand)
{
    return walk->strides[operand][walk->shape.rank - 1];
}

/* Copies from operand 1 to operand 0, whose strides must have been set by ws_walk_over. */
void ws_walk_copy(const ws_walk *walk, const float *source, float *result);

#endif
