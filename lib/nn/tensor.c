#include "nn/tensor.h"

#include <stdio.h>
#include <string.h>

#include "base/numeric.h"

ws_status ws_extents_set(ws_extents *shape, int axis, double size)
{
    if (!(size >= 0))
        return ws_fail(WS_ERR_FORMAT, "a tensor would have a size of %g", size);
    /* An empty axis must not hide the others, whose products are taken too. */
    double count = WS_MAX(size, 1);
    for (int other = 0; other < shape->rank; other++)
        count *= other == axis ? 1 : WS_MAX(shape->sizes[other], 1);
    if (count > WS_MAX_TENSOR_VALUES)
        return ws_fail(WS_ERR_LIMIT, "a tensor would have over %d values", WS_MAX_TENSOR_VALUES);
    shape->sizes[axis] = (int)size;
    return WS_OK;
}

ws_status ws_extents_append(ws_extents *shape, double size)
{
    if (shape->rank == WS_MAX_RANK)
        return ws_fail(WS_ERR_LIMIT, "a tensor would have over %d axes", WS_MAX_RANK);
    WS_TRY(ws_extents_set(shape, shape->rank, size));
    shape->rank++;
    return WS_OK;
}

ws_status ws_extents_append_axes(ws_extents *shape, const ws_extents *other, int first, int end)
{
    for (int axis = first; axis < end; axis++)
        WS_TRY(ws_extents_append(shape, other->sizes[axis]));
    return WS_OK;
}

static int size_from_end(const ws_extents *shape, int back)
{
    return back <= shape->rank ? shape->sizes[shape->rank - back] : 1;
}

ws_status ws_extents_broadcast(ws_extents *shape, const ws_extents *other)
{
    ws_extents both = {0};
    for (int back = WS_MAX(shape->rank, other->rank); back > 0; back--) {
        int a = size_from_end(shape, back), b = size_from_end(other, back);
        if (a != b && a != 1 && b != 1)
            return ws_fail(WS_ERR_FORMAT, "shapes %s and %s do not fit",
                           ws_extents_text(shape).text, ws_extents_text(other).text);
        WS_TRY(ws_extents_append(&both, a == 1 ? b : a));
    }
    *shape = both;
    return WS_OK;
}

bool ws_extents_equal(const ws_extents *a, const ws_extents *b)
{
    return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

ws_extents_name ws_extents_text(const ws_extents *shape)
{
    ws_extents_name name = {"scalar"};
    size_t length = 0;
    for (int axis = 0; axis < shape->rank; axis++)
        length += (size_t)snprintf(name.text + length, sizeof name.text - length, "%s%d",
                                   axis ? "x" : "", shape->sizes[axis]);
    return name;
}
