#include "image/resize.h"

#include <string.h>

#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric.h"

/* Along one axis, result pixel i mixes `taps` source pixels from first[i] on. */
typedef struct {
    int taps;
    int *first;
    float *weights;
} axis_filter;

/* A result pixel is the mean of the source's squares under a window this wide. A window of one
 * pixel interpolates linearly. */
static double window_px(int from, int to, ws_resize_method method)
{
    return method == WS_RESIZE_AREA && to < from ? (double)from / to : 1;
}

static ws_status make_filter(int from, int to, ws_resize_method method, axis_filter *filter)
{
    double window = window_px(from, to, method);
    int taps = method == WS_RESIZE_NEAREST ? 1 : WS_MIN((int)ceil(window) + 1, from);
    filter->taps = taps;
    WS_TRY(WS_NEW(filter->first, to));
    WS_TRY(WS_NEW(filter->weights, (size_t)to * taps));
    for (int i = 0; i < to; i++) {
        double centre = (i + 0.5) * from / to;
        double start = WS_CLAMP(centre - window / 2, 0, from - window);
        int first = taps == 1 ? (int)centre : WS_MIN((int)start, from - taps);
        filter->first[i] = first;
        for (int t = 0; t < taps; t++) {
            double covered = fmin(start + window, first + t + 1) - fmax(start, first + t);
            filter->weights[(size_t)i * taps + t] =
                taps == 1 ? 1 : (float)(fmax(covered, 0) / window);
        }
    }
    return WS_OK;
}

WS_VECTORISED static void mix_rows(const ws_image *source, const axis_filter *filter, int y,
                                   float *restrict mixed)
{
    int count = source->width * source->channels;
    memset(mixed, 0, (size_t)count * sizeof *mixed);
    for (int t = 0; t < filter->taps; t++) {
        float weight = filter->weights[(size_t)y * filter->taps + t];
        if (weight == 0) /* keeps a NaN to the pixels that it touches */
            continue;
        if (source->type == WS_U8) {
            const uint8_t *row = ws_row_u8(source, filter->first[y] + t);
            for (int i = 0; i < count; i++)
                mixed[i] += weight * (float)row[i];
        } else {
            const float *row = ws_row_f32(source, filter->first[y] + t);
            for (int i = 0; i < count; i++)
                mixed[i] += weight * row[i];
        }
    }
}

static void mix_columns(const float *mixed, const axis_filter *filter, int y, ws_image *result)
{
    int channels = result->channels, taps = filter->taps;
    size_t at = (size_t)y * result->width * channels;
    for (int x = 0; x < result->width; x++) {
        const float *weights = filter->weights + (size_t)x * taps;
        const float *pixels = mixed + (size_t)filter->first[x] * channels;
        for (int c = 0; c < channels; c++, at++) {
            float sum = 0;
            for (int t = 0; t < taps; t++)
                sum += weights[t] == 0 ? 0 : weights[t] * pixels[t * channels + c];
            if (result->type == WS_U8)
                ((uint8_t *)result->data)[at] = (uint8_t)(sum + 0.5f);
            else
                ((float *)result->data)[at] = sum;
        }
    }
}

ws_status ws_image_resize(const ws_image *source, int width, int height, ws_resize_method method,
                          ws_image *result)
{
    if (source->type != WS_U8 && source->type != WS_F32)
        return ws_fail(WS_ERR_ARGUMENT, "only 8-bit and float images can be resized");
    if (ws_image_samples(source) == 0)
        return ws_fail(WS_ERR_ARGUMENT, "an empty image cannot be resized");
    if (width == source->width && height == source->height)
        return ws_image_copy(source, result);
    WS_TRY(ws_image_reshape(result, width, height, source->channels, source->type));

    axis_filter across = {0}, down = {0};
    float *mixed = NULL;
    ws_status status = make_filter(source->width, width, method, &across);
    if (status == WS_OK)
        status = make_filter(source->height, height, method, &down);
    if (status == WS_OK)
        status = WS_NEW(mixed, (size_t)source->width * source->channels);
    for (int y = 0; status == WS_OK && y < height; y++) {
        mix_rows(source, &down, y, mixed);
        mix_columns(mixed, &across, y, result);
    }
    free(mixed);
    free(across.first);
    free(across.weights);
    free(down.first);
    free(down.weights);
    return status;
}
