#include "image/filter.h"

#include <string.h>

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric.h"

WS_VECTORISED static void add_scaled(float *restrict sum, const float *restrict row, float scale,
                                     int width)
{
    for (int x = 0; x < width; x++)
        sum[x] += scale * row[x];
}

static const float *clamped_row(const ws_image *image, int y)
{
    return ws_row_f32(image, WS_CLAMP(y, 0, image->height - 1));
}

ws_status ws_filter_separable(const ws_image *source, const float *taps_x, int radius_x,
                              const float *taps_y, int radius_y, ws_image *result)
{
    int width = source->width;
    WS_TRY(ws_image_reshape(result, width, source->height, 1, WS_F32));
    float *padded;
    WS_TRY(WS_NEW(padded, width + 2 * radius_x));
    float *line = padded + radius_x;
    for (int y = 0; y < source->height; y++) {
        memset(line, 0, width * sizeof *line);
        for (int k = -radius_y; k <= radius_y; k++)
            add_scaled(line, clamped_row(source, y + k), taps_y[k + radius_y], width);
        for (int k = 1; k <= radius_x; k++)
            line[-k] = line[0], line[width - 1 + k] = line[width - 1];
        float *out = ws_row_f32(result, y);
        memset(out, 0, width * sizeof *out);
        for (int k = 0; k <= 2 * radius_x; k++)
            add_scaled(out, padded + k, taps_x[k], width);
    }
    free(padded);
    return WS_OK;
}

ws_status ws_filter_gaussian(const ws_image *source, double sigma_px, ws_image *result)
{
    if (sigma_px <= 0)
        return ws_image_copy(source, result);
    int radius = (int)ceil(3 * sigma_px);
    float *taps, total = 0;
    WS_TRY(WS_NEW(taps, 2 * radius + 1));
    for (int k = 0; k <= 2 * radius; k++)
        total += taps[k] = (float)exp(-0.5 * ws_square((k - radius) / sigma_px));
    for (int k = 0; k <= 2 * radius; k++)
        taps[k] /= total;
    ws_status status = ws_filter_separable(source, taps, radius, taps, radius, result);
    free(taps);
    return status;
}

WS_VECTORISED static void slide_columns(double *restrict sums, const float *entering,
                                        const float *leaving, int width)
{
    for (int x = 0; x < width; x++)
        sums[x] += (double)entering[x] - leaving[x];
}

ws_status ws_filter_box_sum(const ws_image *source, int radius_x, int radius_y, ws_image *result)
{
    int width = source->width;
    WS_TRY(ws_image_reshape(result, width, source->height, 1, WS_F32));
    double *padded;
    WS_TRY(WS_NEW(padded, width + 2 * radius_x + 1));
    double *columns = padded + radius_x;
    for (int k = -radius_y; k <= radius_y; k++)
        for (int x = 0; x < width; x++)
            columns[x] += clamped_row(source, k)[x];
    for (int y = 0; y < source->height; y++) {
        for (int k = 1; k <= radius_x; k++)
            columns[-k] = columns[0], columns[width - 1 + k] = columns[width - 1];
        double sum = 0;
        for (int k = 0; k <= 2 * radius_x; k++)
            sum += padded[k];
        float *out = ws_row_f32(result, y);
        for (int x = 0; x < width; x++) {
            out[x] = (float)sum;
            sum += columns[x + radius_x + 1] - columns[x - radius_x];
        }
        slide_columns(columns, clamped_row(source, y + radius_y + 1),
                      clamped_row(source, y - radius_y), width);
    }
    free(padded);
    return WS_OK;
}
