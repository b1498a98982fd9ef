#include "image/canny.h"

#include <math.h>

#include "base/cpu.h"

static const float TAN_22_5_DEG = 0.41421356f;

/* `strength` is the square of the gradient's length. */
WS_VECTORISED static void differentiate_row(const float *row, int width, float *restrict by_x,
                                            float *restrict by_y, float *restrict strength)
{
    for (int x = 1; x < width - 1; x++) {
        float across = (row[x + 1] - row[x - 1]) / 2, down = (row[x + width] - row[x - width]) / 2;
        float square = across * across + down * down;
        by_x[x] = isnan(square) ? 0 : across;
        by_y[x] = isnan(square) ? 0 : down;
        strength[x] = isnan(square) ? 0 : square;
    }
}

WS_VECTORISED static void mark_crests(const float *by_x, const float *by_y, const float *strength,
                                      int width, float least, uint8_t *restrict crests)
{
    const float *above = strength - width, *below = strength + width;
    for (int x = 1; x < width - 1; x++) {
        float at = strength[x], across = fabsf(by_x[x]), down = fabsf(by_y[x]);
        int level = down < TAN_22_5_DEG * across, upright = across < TAN_22_5_DEG * down;
        int slanted = !(level | upright), falling = by_x[x] * by_y[x] > 0;
        int crest = (level & (at > strength[x - 1]) & (at >= strength[x + 1])) |
                    (upright & (at > above[x]) & (at >= below[x])) |
                    (slanted & falling & (at > above[x - 1]) & (at >= below[x + 1])) |
                    (slanted & !falling & (at > above[x + 1]) & (at >= below[x - 1]));
        crests[x] = (uint8_t)(crest & (at >= least));
    }
}

static ws_status keep_if_strong(ws_canny *edges, const ws_component *chain, float least)
{
    size_t before = edges->points.count;
    bool strong = false;
    for (int i = chain->first_run; i >= 0; i = edges->chains.runs.items[i].next) {
        const ws_run *run = &edges->chains.runs.items[i];
        for (int x = run->x0; x <= run->x1; x++) {
            strong |= ws_row_f32(&edges->strength, run->y)[x] >= least;
            WS_TRY(WS_PUSH(&edges->points,
                           (ws_edge_point){x, run->y, ws_row_f32(&edges->gradient_x, run->y)[x],
                                           ws_row_f32(&edges->gradient_y, run->y)[x]}));
        }
    }
    if (!strong)
        edges->points.count = before;
    return WS_OK;
}

ws_status ws_canny_find(const ws_image *image, float low, float high, ws_canny *edges)
{
    int width = image->width, height = image->height;
    ws_image *maps[] = {&edges->gradient_x, &edges->gradient_y, &edges->strength, &edges->crests};
    for (size_t i = 0; i < WS_COUNT_OF(maps); i++) {
        WS_TRY(ws_image_reshape(maps[i], width, height, 1,
                                maps[i] == &edges->crests ? WS_U8 : WS_F32));
        ws_image_fill(maps[i], 0);
    }
    for (int y = 1; y < height - 1; y++)
        differentiate_row(ws_row_f32(image, y), width, ws_row_f32(&edges->gradient_x, y),
                          ws_row_f32(&edges->gradient_y, y), ws_row_f32(&edges->strength, y));
    for (int y = 1; y < height - 1; y++)
        mark_crests(ws_row_f32(&edges->gradient_x, y), ws_row_f32(&edges->gradient_y, y),
                    ws_row_f32(&edges->strength, y), width, low * low,
                    ws_row_u8(&edges->crests, y));

    WS_TRY(ws_components_find(&edges->crests, WS_CONNECT_8, &edges->chains));
    edges->points.count = 0;
    for (size_t i = 0; i < edges->chains.count; i++)
        WS_TRY(keep_if_strong(edges, &edges->chains.items[i], high * high));
    return WS_OK;
}

void ws_canny_release(ws_canny *edges)
{
    WS_RELEASE(&edges->points);
    ws_image_release(&edges->gradient_x);
    ws_image_release(&edges->gradient_y);
    ws_image_release(&edges->strength);
    ws_image_release(&edges->crests);
    ws_components_release(&edges->chains);
}
