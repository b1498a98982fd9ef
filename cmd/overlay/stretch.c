#include "stretch.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "image/convert.h"

enum { MAX_SAMPLES = 100003 };

static const double BLACK_SHARE = 0.01, WHITE_SHARE = 0.998;

/* The curve is an arcsinh: linear through the noise, logarithmic above. */
typedef struct {
    float black, knee, white;
} levels;

/* Finite samples from all over the image. The caller releases them. */
static ws_status take_samples(const ws_image *image, ws_floats *samples)
{
    size_t total = ws_image_samples(image), taken = WS_MIN(total, (size_t)MAX_SAMPLES);
    WS_TRY(WS_RESERVE(samples, taken));
    for (size_t i = 0; i < taken; i++) {
        samples->items[samples->count] = ws_image_sample(image, i * total / taken);
        samples->count += isfinite(samples->items[samples->count]) != 0;
    }
    return WS_OK;
}

static ws_status measure_levels(const ws_image *image, levels *found)
{
    const float KNEE_SIGMAS = 3, WHITE_SIGMAS = 25, SCENE_SPREAD = 0.22f;
    ws_floats samples = {0};
    WS_TRY(take_samples(image, &samples));
    float median;
    float low = ws_quantile(samples.items, samples.count, BLACK_SHARE);
    float high = ws_quantile(samples.items, samples.count, WHITE_SHARE);
    float sigma = ws_robust_sigma(samples.items, samples.count, &median);
    WS_RELEASE(&samples);
    float black = fmaxf(low, median - KNEE_SIGMAS * sigma);
    /* Bare noise is not blown up to white, and a scene that fills its range is not dimmed. */
    float white = fmaxf(high, fminf(median + WHITE_SIGMAS * sigma, black + 2 * (high - black)));
    *found =
        (levels){black, KNEE_SIGMAS * sigma, sigma > (high - black) * SCENE_SPREAD ? high : white};
    return WS_OK;
}

ws_status stretch_to_rgb8(const ws_image *image, ws_image *rgb)
{
    levels scale = {0};
    if (image->type != WS_U8)
        WS_TRY(measure_levels(image, &scale));
    if (!(scale.knee > 0))
        return ws_image_to_rgb8(image, rgb);
    WS_TRY(ws_image_reshape(rgb, image->width, image->height, 3, WS_U8));
    float gain = 255 / asinhf((scale.white - scale.black) / scale.knee);
    uint8_t *out = rgb->data;
    int copies = image->channels == 1 ? 3 : 1;
    for (size_t i = 0; i < ws_image_samples(image); i++) {
        float shade = gain * asinhf((ws_image_sample(image, i) - scale.black) / scale.knee);
        for (int c = 0; c < copies; c++)
            *out++ = (uint8_t)WS_CLAMP(shade, 0.0f, 255.0f);
    }
    return WS_OK;
}

ws_status color_map(const ws_image *map, ws_image *rgb)
{
    ws_floats samples = {0};
    WS_TRY(take_samples(map, &samples));
    float low = ws_quantile(samples.items, samples.count, BLACK_SHARE);
    float high = ws_quantile(samples.items, samples.count, 1 - BLACK_SHARE);
    WS_RELEASE(&samples);
    return ws_image_false_color(map, low, high, rgb);
}
