#include "image/morphology.h"

#include <string.h>

#include "base/numeric.h"
#include "image/components.h"

static void invert(ws_image *image)
{
    uint8_t *values = image->data;
    for (size_t i = 0, count = ws_image_pixels(image); i < count; i++)
        values[i] = (uint8_t)~values[i];
}

static void keep_greater(uint8_t *restrict values, const uint8_t *restrict others, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = WS_MAX(values[i], others[i]);
}

/* Dilates `length` items of `size` bytes. Each pass joins a window with its two neighbours, so the
 * passes grow with the logarithm of the radius. */
static void spread(uint8_t *values, int length, size_t size, int radius, uint8_t *before)
{
    radius = WS_MIN(radius, length - 1);
    for (int reached = 0; reached < radius;) {
        int step = WS_MIN(reached + 1, radius - reached);
        size_t shift = (size_t)step * size, total = (size_t)length * size;
        memcpy(before, values, total);
        keep_greater(values, before + shift, total - shift);
        keep_greater(values + shift, before, total - shift);
        reached += step;
    }
}

static ws_status spread_extreme(const ws_image *source, int radius_x, int radius_y, bool least,
                                ws_image *result)
{
    if (result != source)
        WS_TRY(ws_image_copy(source, result));
    uint8_t *before = ws_alloc_aligned(ws_image_pixels(result) + 1);
    if (!before)
        return ws_fail_memory();
    if (least)
        invert(result);
    for (int y = 0; y < result->height; y++)
        spread(ws_row_u8(result, y), result->width, 1, radius_x, before);
    spread(result->data, result->height, (size_t)result->width, radius_y, before);
    if (least)
        invert(result);
    free(before);
    return WS_OK;
}

ws_status ws_dilate(const ws_image *source, int radius_x, int radius_y, ws_image *result)
{
    return spread_extreme(source, radius_x, radius_y, false, result);
}

ws_status ws_erode(const ws_image *source, int radius_x, int radius_y, ws_image *result)
{
    return spread_extreme(source, radius_x, radius_y, true, result);
}

ws_status ws_morphology_open(const ws_image *source, int radius_x, int radius_y, ws_image *result)
{
    WS_TRY(ws_erode(source, radius_x, radius_y, result));
    return ws_dilate(result, radius_x, radius_y, result);
}

ws_status ws_morphology_close(const ws_image *source, int radius_x, int radius_y, ws_image *result)
{
    WS_TRY(ws_dilate(source, radius_x, radius_y, result));
    return ws_erode(result, radius_x, radius_y, result);
}

ws_status ws_fill_holes(ws_image *mask, uint8_t value)
{
    ws_image zeros = {0};
    WS_TRY(ws_image_copy(mask, &zeros));
    uint8_t *is_zero = zeros.data;
    for (size_t i = 0, count = ws_image_pixels(mask); i < count; i++)
        is_zero[i] = !is_zero[i];
    ws_components gaps = {0};
    ws_status status = ws_components_find(&zeros, WS_CONNECT_4, &gaps);
    for (size_t i = 0; status == WS_OK && i < gaps.count; i++) {
        const ws_component *gap = &gaps.items[i];
        if (gap->x0 > 0 && gap->y0 > 0 && gap->x1 < mask->width - 1 && gap->y1 < mask->height - 1)
            ws_component_paint(&gaps, i, value, mask);
    }
    ws_components_release(&gaps);
    ws_image_release(&zeros);
    return status;
}
