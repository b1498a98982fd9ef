#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"
#include "image/resize.h"

WS_VECTORISED static void halve_gray(const uint8_t *upper, const uint8_t *lower, size_t width,
                                     uint8_t *restrict half)
{
    for (size_t x = 0; x < width; x++)
        half[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2;
}

/* Averages at every byte, which vectorises, and then keeps every other pixel. The fourth byte of
 * each is overwritten by the next, or falls in the image's slack. */
WS_VECTORISED static void halve_rgb(const uint8_t *upper, const uint8_t *lower, size_t width,
                                    uint8_t *restrict half)
{
    enum { CHUNK_PX = 1024 };
    uint8_t means[6 * CHUNK_PX];
    for (size_t done = 0; done < width; done += CHUNK_PX) {
        const uint8_t *a = upper + 6 * done, *b = lower + 6 * done;
        size_t count = WS_MIN(width - done, (size_t)CHUNK_PX);
        for (size_t i = 0; i < 6 * count - 3; i++)
            means[i] = (a[i] + a[i + 3] + b[i] + b[i + 3] + 2) >> 2;
        means[6 * count - 3] = 0;
        for (size_t x = 0; x < count; x++)
            memcpy(&half[3 * (done + x)], &means[6 * x], 4);
    }
}

WS_VECTORISED static void halve_floats(const float *upper, const float *lower, size_t width,
                                       float *restrict half)
{
    for (size_t x = 0; x < width; x++)
        half[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4;
}

ws_status ws_image_halve(const ws_image *source, ws_image *half)
{
    bool is_rgb = source->type == WS_U8 && source->channels == 3;
    if (!is_rgb && (source->channels != 1 || (source->type != WS_U8 && source->type != WS_F32)))
        return ws_fail(WS_ERR_ARGUMENT, "only 8-bit grey and RGB, and float grey, can be halved");
    WS_TRY(ws_image_reshape(half, source->width / 2, source->height / 2, source->channels,
                            source->type));
    for (int y = 0; y < half->height; y++) {
        if (source->type == WS_F32)
            halve_floats(ws_row_f32(source, 2 * y), ws_row_f32(source, 2 * y + 1),
                         (size_t)half->width, ws_row_f32(half, y));
        else
            (is_rgb ? halve_rgb : halve_gray)(ws_row_u8(source, 2 * y),
                                              ws_row_u8(source, 2 * y + 1), (size_t)half->width,
                                              ws_row_u8(half, y));
    }
    return WS_OK;
}
