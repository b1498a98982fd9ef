#include "image/image.h"

#include <string.h>

#include "base/memory.h"

ws_status ws_image_reshape(ws_image *image, int width, int height, int channels,
                           ws_sample_type type)
{
    if (width < 1 || height < 1 || channels < 1)
        return ws_fail(WS_ERR_FORMAT, "an image of %dx%d has no pixels", width, height);
    if (width > WS_MAX_IMAGE_SIDE || height > WS_MAX_IMAGE_SIDE ||
        (int64_t)width * height > WS_MAX_IMAGE_PIXELS)
        return ws_fail(WS_ERR_LIMIT,
                       "an image of %dx%d is over the limit of %d pixels, or %d a side", width,
                       height, WS_MAX_IMAGE_PIXELS, WS_MAX_IMAGE_SIDE);
    size_t bytes = (size_t)width * height * channels * ws_sample_size(type);
    if (bytes > image->capacity || !image->data) {
        ws_image_release(image);
        image->data = malloc(bytes + WS_IMAGE_SLACK); /* aligned blocks fragment the heap */
        if (!image->data)
            return ws_fail_memory();
        ws_prefer_huge_pages(image->data, bytes);
        memset((char *)image->data + bytes, 0, WS_IMAGE_SLACK);
        image->capacity = bytes;
    }
    image->width = width, image->height = height;
    image->channels = channels, image->type = type;
    return WS_OK;
}

ws_status ws_image_copy(const ws_image *source, ws_image *copy)
{
    WS_TRY(ws_image_reshape(copy, source->width, source->height, source->channels, source->type));
    memcpy(copy->data, source->data, ws_image_bytes(source));
    return WS_OK;
}

void ws_image_fill(ws_image *image, double value)
{
    size_t count = ws_image_samples(image);
    void *data = image->data;
    if (count == 0)
        return;
    if (image->type == WS_U8)
        memset(data, (int)value, count);
    else if (image->type == WS_U16)
        for (size_t i = 0; i < count; i++)
            ((uint16_t *)data)[i] = (uint16_t)value;
    else if (image->type == WS_I32)
        for (size_t i = 0; i < count; i++)
            ((int32_t *)data)[i] = (int32_t)value;
    else
        for (size_t i = 0; i < count; i++)
            ((float *)data)[i] = (float)value;
}

void ws_image_swap(ws_image *a, ws_image *b)
{
    ws_image kept = *a;
    *a = *b;
    *b = kept;
}

void ws_image_release(ws_image *image)
{
    free(image->data);
    *image = (ws_image){0};
}
