/* The image type, also used for maps and grids. Rows are packed and channels interleaved (grey, or
 * red, green, blue). Pixel centres lie at whole coordinates. In a float image, NaN means no value;
 * a disparity map is such an image, in pixels. */
#ifndef WS_IMAGE_IMAGE_H
#define WS_IMAGE_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/status.h"

enum {
    WS_MAX_IMAGE_SIDE = 65535,
    WS_MAX_IMAGE_PIXELS = 1 << 28,
    WS_IMAGE_SLACK = 64, /* bytes after the last pixel that a vector load may touch */
};

typedef enum { WS_U8, WS_U16, WS_I32, WS_F32 } ws_sample_type;

/* All zeros is an empty image. It owns `data`. A function that fills an image reshapes it, so one
 * kept between frames allocates once. Source and result must be different images unless stated. */
typedef struct {
    int width, height, channels;
    ws_sample_type type;
    void *data;
    size_t capacity;
} ws_image;

/* Gives the image this shape, with undefined contents. Checks the limits before allocating. */
ws_status ws_image_reshape(ws_image *image, int width, int height, int channels,
                           ws_sample_type type);
ws_status ws_image_copy(const ws_image *source, ws_image *copy);
void ws_image_fill(ws_image *image, double value);
void ws_image_swap(ws_image *a, ws_image *b);
void ws_image_release(ws_image *image);

static inline size_t ws_sample_size(ws_sample_type type)
{
    return type == WS_U8 ? 1 : type == WS_U16 ? 2 : 4;
}

static inline size_t ws_image_pixels(const ws_image *image)
{
    return (size_t)image->width * (size_t)image->height;
}

static inline size_t ws_image_samples(const ws_image *image)
{
    return ws_image_pixels(image) * (size_t)image->channels;
}

static inline size_t ws_image_bytes(const ws_image *image)
{
    return ws_image_samples(image) * ws_sample_size(image->type);
}

static inline bool ws_image_same_size(const ws_image *a, const ws_image *b)
{
    return a->width == b->width && a->height == b->height;
}

static inline bool ws_image_contains(const ws_image *image, int x, int y)
{
    return x >= 0 && y >= 0 && x < image->width && y < image->height;
}

static inline uint8_t *ws_row_u8(const ws_image *image, int y)
{
    return (uint8_t *)image->data + (size_t)y * image->width * image->channels;
}

static inline uint16_t *ws_row_u16(const ws_image *image, int y)
{
    return (uint16_t *)image->data + (size_t)y * image->width * image->channels;
}

static inline int32_t *ws_row_i32(const ws_image *image, int y)
{
    return (int32_t *)image->data + (size_t)y * image->width * image->channels;
}

static inline float *ws_row_f32(const ws_image *image, int y)
{
    return (float *)image->data + (size_t)y * image->width * image->channels;
}

/* The sample at `index` of an image of any type. Not for inner loops. */
static inline float ws_image_sample(const ws_image *image, size_t index)
{
    switch (image->type) {
    case WS_U8:
        return ((const uint8_t *)image->data)[index];
    case WS_U16:
        return ((const uint16_t *)image->data)[index];
    case WS_I32:
        return (float)((const int32_t *)image->data)[index];
    default:
        return ((const float *)image->data)[index];
    }
}

#endif
