#include "stereo/range.h"

#include "base/numeric.h"

/* Shares of a map that may be false matches at either end. Near things matter more. */
static const double STRAY_BELOW = 0.03, STRAY_ABOVE = 0.002;
/* Room for what is too small to show in a coarse map; the second is a share of its width. */
static const double HEADROOM = 1.2, MIN_REACH = 0.1;
static const float CLEARLY_NEGATIVE_PX = -0.75f;
enum { SAMPLE_STRIDE = 13, MIN_CONTRAST = 8 };

ws_disparity_range ws_range_at_level(ws_disparity_range range, int level)
{
    return (ws_disparity_range){(int)floor(ldexp(range.min, -level)),
                                (int)ceil(ldexp(range.max, -level))};
}

ws_disparity_range ws_range_within(ws_disparity_range range, int width)
{
    return (ws_disparity_range){WS_CLAMP(range.min, -width, width),
                                WS_CLAMP(range.max, -width, width)};
}

ws_status ws_range_around(const ws_image *map, int level, ws_floats *values,
                          ws_disparity_range *range)
{
    const float *pixels = map->data;
    WS_TRY(WS_RESERVE(values, ws_image_pixels(map)));
    size_t count = 0;
    for (size_t i = 0; i < ws_image_pixels(map); i++)
        if (!isnan(pixels[i]))
            values->items[count++] = pixels[i];
    double low = fmin(HEADROOM * ws_quantile(values->items, count, STRAY_BELOW), 0);
    double high = fmax(HEADROOM * ws_quantile(values->items, count, 1 - STRAY_ABOVE) + 1,
                       MIN_REACH * map->width);
    *range = (ws_disparity_range){(int)floor(ldexp(low - 1, level)), (int)ceil(ldexp(high, level))};
    return WS_OK;
}

bool ws_map_goes_negative(const ws_image *map, const ws_image *gray)
{
    const float *pixels = map->data;
    const uint8_t *shades = gray->data;
    size_t known = 0, negative = 0;
    for (size_t i = 1; i + 1 < ws_image_pixels(map); i += SAMPLE_STRIDE) {
        if (abs(shades[i + 1] - shades[i - 1]) < MIN_CONTRAST)
            continue;
        known += !isnan(pixels[i]);
        negative += pixels[i] < CLEARLY_NEGATIVE_PX;
    }
    return (double)negative > STRAY_BELOW * (double)known;
}
