#include "nn/walk.h"

#include <stdint.h>
#include <string.h>

void ws_walk_over(ws_walk *walk, int operand, const ws_extents *shape)
{
    for (int axis = 0; axis < walk->shape.rank; axis++) {
        int own = axis - walk->shape.rank + shape->rank;
        walk->strides[operand][axis] =
            own < 0 || shape->sizes[own] == 1 ? 0 : ws_extents_stride(shape, own);
    }
}

static bool continues(const ws_walk *walk, int outer, int inner)
{
    for (int operand = 0; operand < WS_WALK_OPERANDS; operand++)
        if (walk->strides[operand][outer] !=
            (int64_t)walk->strides[operand][inner] * walk->shape.sizes[inner])
            return false;
    return true;
}

void ws_walk_simplify(ws_walk *walk)
{
    int *sizes = walk->shape.sizes, rank = 0;
    for (int axis = 0; axis < walk->shape.rank; axis++) {
        if (sizes[axis] == 1)
            continue;
        if (rank > 0 && continues(walk, rank - 1, axis))
            sizes[rank - 1] *= sizes[axis];
        else
            sizes[rank++] = sizes[axis];
        for (int operand = 0; operand < WS_WALK_OPERANDS; operand++)
            walk->strides[operand][rank - 1] = walk->strides[operand][axis];
    }
    if (rank == 0)
        sizes[rank++] = 1;
    walk->shape.rank = rank;
}

bool ws_walk_next_row(const ws_walk *walk, ws_walk_cursor *at)
{
    for (int axis = walk->shape.rank - 2; axis >= 0; axis--) {
        int move = at->index[axis] + 1 < walk->shape.sizes[axis] ? 1 : -at->index[axis];
        at->index[axis] += move;
        for (int operand = 0; operand < WS_WALK_OPERANDS; operand++)
            at->offsets[operand] += move * walk->strides[operand][axis];
        if (move == 1)
            return true;
    }
    return false;
}

void ws_walk_copy(const ws_walk *walk, const float *source, float *result)
{
    ptrdiff_t length = ws_walk_row_length(walk), stride = ws_walk_row_stride(walk, 1);
    ws_walk_cursor at = {0};
    do {
        const float *from = source + at.offsets[1];
        float *to = result + at.offsets[0];
        if (stride == 1)
            memcpy(to, from, length * sizeof *to);
        else
            for (ptrdiff_t i = 0; i < length; i++)
                to[i] = from[i * stride];
    } while (ws_walk_next_row(walk, &at));
}
