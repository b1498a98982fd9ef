#include "ground/surface/photometry.h"

#include "base/numeric.h"

/* The difference of two matched pixels has the sensors' variance, and more on edges: along the row
 * from interpolation, and across it from what rectification left. */
static const float NOISE_LEVELS2 = 6, ALONG_ERROR_PX = 0.25f, ACROSS_ERROR_PX = 0.2f;
/* All along a strong edge that error is the same, so it does not average out. */
static const float EDGE_GROWTH = 0.15f;
/* A difference far beyond the noise is no match at all. */
static const float OUTLIER_SHARE = 0.04f;
/* The matcher's own say, per square pixel of error, where there is no texture or no right image. */
static const float BLANK_INFORMATION = 0.01f, MATCHER_INFORMATION = 0.2f;
/* The cameras' difference in brightness is taken as even over this many pixels each way. */
enum { BRIGHTNESS_RADIUS = 8 };

/* A pixel without a partner is taken to equal it, so it pulls nowhere. */
static void warp(const uint8_t *left, const uint8_t *right, int width, int first, int end,
                 const float *disparities, float *warped, float *running)
{
    float sum = 0;
    for (int x = first; x < end; x++) {
        float source = (float)x - disparities[x], value = left[x];
        if (source >= 0 && source < (float)(width - 1)) {
            int whole = (int)source;
            value = (float)right[whole] +
                    (source - (float)whole) * (float)(right[whole + 1] - right[whole]);
        }
        warped[x] = value;
        running[x] = sum += value - (float)left[x];
    }
    for (int i = 1; i <= BRIGHTNESS_RADIUS; i++) {
        running[first - i] = 0;
        running[end - 1 + i] = sum;
    }
}

static void compare(const ws_image *image, int y, int first, int end, const float *restrict warped,
                    const float *restrict running, float *restrict pull,
                    float *restrict information)
{
    const uint8_t *left = ws_row_u8(image, y), *above = ws_row_u8(image, WS_MAX(y - 1, 0));
    const uint8_t *below = ws_row_u8(image, WS_MIN(y + 1, image->height - 1));
    for (int x = first + 1; x < end - 1; x++) {
        float brighter = (running[x + BRIGHTNESS_RADIUS] - running[x - BRIGHTNESS_RADIUS - 1]) *
                         (1.0f / (2 * BRIGHTNESS_RADIUS + 1));
        float difference = warped[x] - (float)left[x] - brighter;
        float slope = ((float)(left[x + 1] - left[x - 1]) + warped[x + 1] - warped[x - 1]) / 4;
        float along = ALONG_ERROR_PX * slope;
        float across = ACROSS_ERROR_PX / 2 * (float)(below[x] - above[x]);
        float edge = across * across;
        float weighted = slope / (NOISE_LEVELS2 + along * along + edge + EDGE_GROWTH * edge * edge +
                                  OUTLIER_SHARE * difference * difference);
        pull[x] = weighted * difference;
        information[x] += weighted * slope;
    }
}

ws_status ws_photometry_measure(ws_photometry *row, const ws_stereo_view *view, int y, int first,
                                int end, const float *disparities)
{
    const int width = view->disparity->width;
    WS_TRY(WS_RESERVE(&row->storage, 4 * (size_t)width + 2 * (size_t)BRIGHTNESS_RADIUS));
    row->pull = row->storage.items;
    row->information = row->pull + width;
    float *warped = row->information + width, *running = warped + width + BRIGHTNESS_RADIUS;
    const float prior = view->right ? BLANK_INFORMATION : MATCHER_INFORMATION;
    for (int x = first; x < end; x++) {
        row->pull[x] = 0;
        row->information[x] = prior;
    }
    if (view->right && first < end) {
        warp(ws_row_u8(view->left, y), ws_row_u8(view->right, y), width, first, end, disparities,
             warped, running);
        compare(view->left, y, first, end, warped, running, row->pull, row->information);
    }
    return WS_OK;
}
