#include "image/convert.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

static float luma_at(const ws_image *image, size_t pixel)
{
    size_t first = pixel * image->channels;
    if (image->channels < 3)
        return ws_image_sample(image, first);
    return 0.299f * ws_image_sample(image, first) + 0.587f * ws_image_sample(image, first + 1) +
           0.114f * ws_image_sample(image, first + 2);
}

typedef struct {
    float black, gain;
} levels;

/* `twin`, unless NULL, is of the same type and counts too. */
static levels levels_of(const ws_image *image, const ws_image *twin)
{
    float low = INFINITY, high = -INFINITY;
    for (int k = 0; k < (twin ? 2 : 1); k++) {
        const ws_image *each = k ? twin : image;
        for (size_t i = 0, count = ws_image_samples(each); i < count; i++) {
            float value = ws_image_sample(each, i);
            if (isfinite(value))
                low = WS_MIN(low, value), high = WS_MAX(high, value);
        }
    }
    if (image->type > WS_U16)
        return high > low ? (levels){low, 255 / (high - low)} : (levels){0, 0};
    int white = 255;
    while (white < (int)high)
        white = white * 4 + 3; /* sensors have 10, 12, 14 or 16 bits */
    return (levels){0, 255.0f / (float)white};
}

static uint8_t to_byte(float value, levels scale)
{
    float scaled = (value - scale.black) * scale.gain;
    return (uint8_t)rintf(WS_CLAMP(scaled, 0.0f, 255.0f));
}

WS_VECTORISED static void rgb8_to_gray8(const uint8_t *restrict rgb, uint8_t *restrict gray,
                                        size_t count)
{
    for (size_t i = 0; i < count; i++)
        gray[i] = (4899 * rgb[3 * i] + 9617 * rgb[3 * i + 1] + 1868 * rgb[3 * i + 2] + 8192) >> 14;
}

static ws_status to_gray8(const ws_image *source, const ws_image *twin, ws_image *gray)
{
    if (source->type == WS_U8 && source->channels == 1)
        return ws_image_copy(source, gray);
    WS_TRY(ws_image_reshape(gray, source->width, source->height, 1, WS_U8));
    uint8_t *out = gray->data;
    size_t count = ws_image_pixels(source);
    if (source->type == WS_U8 && source->channels == 3) {
        rgb8_to_gray8(source->data, out, count);
        return WS_OK;
    }
    levels scale = levels_of(source, twin);
    for (size_t i = 0; i < count; i++)
        out[i] = to_byte(luma_at(source, i), scale);
    return WS_OK;
}

ws_status ws_image_to_gray8(const ws_image *source, ws_image *gray)
{
    return to_gray8(source, NULL, gray);
}

ws_status ws_image_pair_to_gray8(const ws_image *left, const ws_image *right, ws_image *left_gray,
                                 ws_image *right_gray)
{
    bool alike = left->type == right->type;
    WS_TRY(to_gray8(left, alike ? right : NULL, left_gray));
    return to_gray8(right, alike ? left : NULL, right_gray);
}

ws_status ws_image_to_rgb8(const ws_image *source, ws_image *rgb)
{
    if (source->type == WS_U8 && source->channels == 3)
        return ws_image_copy(source, rgb);
    WS_TRY(ws_image_reshape(rgb, source->width, source->height, 3, WS_U8));
    uint8_t *out = rgb->data;
    size_t count = ws_image_pixels(source), step = source->channels >= 3;
    if (source->type == WS_U8 && source->channels == 1) {
        for (size_t i = 0; i < count; i++)
            memset(out + 3 * i, ((const uint8_t *)source->data)[i], 3);
        return WS_OK;
    }
    levels scale = levels_of(source, NULL);
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < 3; c++)
            *out++ = to_byte(ws_image_sample(source, i * source->channels + c * step), scale);
    return WS_OK;
}

ws_status ws_image_to_float(const ws_image *source, ws_image *gray)
{
    if (source->type == WS_F32 && source->channels == 1)
        return ws_image_copy(source, gray);
    WS_TRY(ws_image_reshape(gray, source->width, source->height, 1, WS_F32));
    const ws_image image = *source; /* a local copy lets the compiler hoist the type's switch */
    float *out = gray->data;
    for (size_t i = 0, count = ws_image_pixels(source); i < count; i++)
        out[i] = luma_at(&image, i);
    return WS_OK;
}

ws_status ws_image_false_color(const ws_image *map, float low, float high, ws_image *rgb)
{
    static const float RAMP[][3] = {{40, 30, 140},  {30, 140, 240}, {40, 210, 140},
                                    {240, 225, 50}, {250, 120, 20}, {170, 10, 10}};
    enum { SPANS = 5 };
    WS_TRY(ws_image_reshape(rgb, map->width, map->height, 3, WS_U8));
    uint8_t *out = rgb->data;
    for (size_t i = 0; i < ws_image_pixels(map); i++) {
        float value = luma_at(map, i), along = (value - low) / (high - low) * SPANS;
        along = WS_CLAMP(along, 0.0f, (float)SPANS);
        int span = WS_MIN((int)along, SPANS - 1);
        for (int c = 0; c < 3; c++) {
            float shade = RAMP[span][c] + (along - span) * (RAMP[span + 1][c] - RAMP[span][c]);
            *out++ = isnan(value) ? 0 : (uint8_t)shade;
        }
    }
    return WS_OK;
}
