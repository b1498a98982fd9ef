/* Local quadratic fits to the ground (Oniga 5.1.1), along the columns and then along the rows. They
 * keep the height of a bump, which a mean would lower, and bridge small gaps. */
#include <string.h>

#include "ground/surface/steps.h"

/* The radius along the road grows with distance, as the noise does. */
enum { ACROSS_RADIUS = 2, NEAR_RADIUS = 3, FAR_RADIUS = 7, MARGIN = FAR_RADIUS, LANES = 8 };

/* Fits LANES neighbouring cells at once, each to those within `radius` times `stride` of it.
 * `known` is 1 or 0, and `heights` 0 where that is. */
static void fit_cells(const float *heights, const float *known, ptrdiff_t stride, int radius,
                      float *restrict fitted, float *restrict valid)
{
    float n[5][LANES] = {{0}}, h[3][LANES] = {{0}}, before[LANES] = {0}, after[LANES] = {0};
    for (int k = 1; k <= radius; k++) {
        const float t = (float)k, tt = t * t;
        const ptrdiff_t far = k * stride;
        for (int i = 0; i < LANES; i++) {
            float both = known[i + far] + known[i - far], lean = known[i + far] - known[i - far];
            float sum = heights[i + far] + heights[i - far];
            before[i] += known[i - far];
            after[i] += known[i + far];
            n[1][i] += lean * t;
            n[2][i] += both * tt;
            n[3][i] += lean * (t * tt);
            n[4][i] += both * (tt * tt);
            h[0][i] += sum;
            h[1][i] += (heights[i + far] - heights[i - far]) * t;
            h[2][i] += sum * tt;
        }
    }
    for (int i = 0; i < LANES; i++) {
        n[0][i] = before[i] + after[i] + known[i];
        /* Cramer's rule, for the constant term alone. */
        float a = n[2][i] * n[4][i] - n[3][i] * n[3][i], b = n[2][i] * n[3][i] - n[1][i] * n[4][i];
        float c = n[1][i] * n[3][i] - n[2][i] * n[2][i];
        float fit = (a * (h[0][i] + heights[i]) + b * h[1][i] + c * h[2][i]) /
                    (a * n[0][i] + b * n[1][i] + c * n[2][i]);
        int balanced = (before[i] > 0) & (after[i] > 0) & (n[0][i] > (float)radius);
        float height = heights[i], was_known = known[i];
        fitted[i] = balanced ? fit : height;
        valid[i] = balanced ? 1 : was_known;
    }
}

ws_status ws_surface_smooth(ws_surface_builder *builder)
{
    ws_surface *surface = &builder->surface;
    const int rows = surface->map.layout.rows, columns = surface->map.layout.columns;
    const size_t stride = (size_t)columns + 2 * (size_t)LANES;
    const size_t plane = stride * (size_t)(rows + 2 * MARGIN), total = 2 * plane + 4 * stride;
    WS_TRY(ws_image_reshape(&surface->smooth, columns, rows, 1, WS_F32));
    WS_TRY(WS_RESIZE(&builder->floats, total));
    memset(builder->floats.items, 0, total * sizeof(float));
    float *heights = builder->floats.items + MARGIN * stride, *known = heights + plane;
    float *once = builder->floats.items + 2 * plane + ACROSS_RADIUS, *once_known = once + stride;
    float *twice = once_known + stride, *twice_known = twice + stride;

    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            const ws_surface_cell *cell = ws_cell_at(&surface->map, row, column);
            if (cell->kind == WS_CELL_ROAD || cell->kind == WS_CELL_UNEVEN) {
                heights[row * stride + column] = cell->height_m;
                known[row * stride + column] = 1;
            }
        }
    for (int row = 0; row < rows; row++) {
        int radius = NEAR_RADIUS + (FAR_RADIUS + 1 - NEAR_RADIUS) * row / rows;
        for (int i = 0; i < columns; i += LANES)
            fit_cells(heights + row * stride + i, known + row * stride + i, (ptrdiff_t)stride,
                      radius, once + i, once_known + i);
        for (int i = 0; i < columns; i += LANES)
            fit_cells(once + i, once_known + i, 1, ACROSS_RADIUS, twice + i, twice_known + i);
        for (int column = 0; column < columns; column++) {
            bool covered = ws_cell_at(&surface->map, row, column)->kind == WS_CELL_OBSTACLE;
            ws_row_f32(&surface->smooth, row)[column] =
                twice_known[column] > 0 && !covered ? twice[column] : NAN;
        }
    }
    return WS_OK;
}
