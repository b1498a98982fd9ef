/* Bilinear samples between pixel centres. Positions outside take the nearest border's value. */
#ifndef WS_IMAGE_INTERPOLATE_H
#define WS_IMAGE_INTERPOLATE_H

#include "base/numeric.h"
#include "image/image.h"

/* Where a position falls among a channel's samples. */
typedef struct {
    size_t first, right, down;
    float along_x, along_y;
} ws_bilinear;

static inline ws_bilinear ws_bilinear_at(const ws_image *image, float x, float y)
{
    x = WS_CLAMP(x, 0.0f, (float)(image->width - 1));
    y = WS_CLAMP(y, 0.0f, (float)(image->height - 1));
    int column = (int)x, row = (int)y;
    size_t pixel = (size_t)image->channels, line = pixel * image->width;
    return (ws_bilinear){row * line + column * pixel, column + 1 < image->width ? pixel : 0,
                         row + 1 < image->height ? line : 0, x - (float)column, y - (float)row};
}

static inline float ws_bilinear_mix(ws_bilinear at, float a, float b, float c, float d)
{
    float top = a + at.along_x * (b - a), bottom = c + at.along_x * (d - c);
    return top + at.along_y * (bottom - top);
}

static inline float ws_interpolate_u8(const ws_image *image, float x, float y, int channel)
{
    ws_bilinear at = ws_bilinear_at(image, x, y);
    const uint8_t *p = (const uint8_t *)image->data + at.first + channel;
    return ws_bilinear_mix(at, p[0], p[at.right], p[at.down], p[at.down + at.right]);
}

static inline float ws_interpolate_f32(const ws_image *image, float x, float y)
{
    ws_bilinear at = ws_bilinear_at(image, x, y);
    const float *p = (const float *)image->data + at.first;
    return ws_bilinear_mix(at, p[0], p[at.right], p[at.down], p[at.down + at.right]);
}

#endif
