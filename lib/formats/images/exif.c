/* A photograph is turned as its EXIF orientation says, as OpenCV and label tools show it. */
#include <string.h>

#include "formats/images/codecs.h"

static size_t number_at(const uint8_t *tiff, size_t at, int size)
{
    size_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | tiff[at + (tiff[0] == 'M' ? i : size - 1 - i)];
    return value;
}

int ws_exif_orientation(const uint8_t *segment, size_t size)
{
    enum { PREFIX = 6, HEADER = 8, ENTRY = 12, ORIENTATION_TAG = 0x112 };
    if (size < PREFIX + HEADER || memcmp(segment, "Exif\0", PREFIX) != 0)
        return 0;
    const uint8_t *tiff = segment + PREFIX;
    size -= PREFIX;
    size_t folder = number_at(tiff, 4, 4),
           count = folder + 2 <= size ? number_at(tiff, folder, 2) : 0;
    for (size_t at = folder + 2; count-- > 0 && at + ENTRY <= size; at += ENTRY)
        if (number_at(tiff, at, 2) == ORIENTATION_TAG)
            return (int)number_at(tiff, at + 8, 2);
    return 0;
}

ws_status ws_turn_upright(ws_image *image, int orientation)
{
    if (orientation < 2 || orientation > 8)
        return WS_OK;
    bool transposed = orientation >= 5;
    bool from_right = orientation == 2 || orientation == 3 || orientation >= 7;
    bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    ws_image upright = {0};
    WS_TRY(ws_image_reshape(&upright, transposed ? image->height : image->width,
                            transposed ? image->width : image->height, image->channels,
                            image->type));
    size_t pixel = image->channels * ws_sample_size(image->type);
    char *out = upright.data;
    for (int y = 0; y < upright.height; y++) {
        for (int x = 0; x < upright.width; x++, out += pixel) {
            int u = transposed ? y : x, v = transposed ? x : y;
            size_t row = from_bottom ? image->height - 1 - v : v;
            size_t column = from_right ? image->width - 1 - u : u;
            memcpy(out, (char *)image->data + (row * image->width + column) * pixel, pixel);
        }
    }
    ws_image_swap(image, &upright);
    ws_image_release(&upright);
    return WS_OK;
}
