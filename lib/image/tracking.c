#include "image/tracking.h"

#include "image/interpolate.h"
#include "image/resize.h"

enum { PATCH = 8, BORDERED = PATCH + 2, MAX_STEPS = 8 };

ws_status ws_flow_pyramid_build(const ws_image *gray, ws_flow_pyramid *pyramid)
{
    WS_TRY(ws_image_copy(gray, &pyramid->levels[0]));
    for (int level = 1; level < WS_FLOW_LEVELS; level++) {
        const ws_image *fine = &pyramid->levels[level - 1];
        ws_image *coarse = &pyramid->levels[level];
        WS_TRY(fine->width < 2 || fine->height < 2 ? ws_image_copy(fine, coarse)
                                                   : ws_image_halve(fine, coarse));
    }
    return WS_OK;
}

void ws_flow_pyramid_release(ws_flow_pyramid *pyramid)
{
    for (int level = 0; level < WS_FLOW_LEVELS; level++)
        ws_image_release(&pyramid->levels[level]);
}

/* The smaller eigenvalue of the gradients' moments over 4x4 pixels (Shi and Tomasi). */
static float cornerness(const ws_image *image, int x, int y)
{
    int xx = 0, xy = 0, yy = 0;
    for (int v = y - 1; v <= y + 2; v++) {
        const uint8_t *row = ws_row_u8(image, v);
        for (int u = x - 1; u <= x + 2; u++) {
            int gx = row[u + 1] - row[u - 1], gy = row[u + image->width] - row[u - image->width];
            xx += gx * gx, xy += gx * gy, yy += gy * gy;
        }
    }
    return (xx + yy - sqrtf((float)(xx - yy) * (xx - yy) + 4.0f * xy * xy)) / 2;
}

ws_status ws_flow_pyramid_corners(const ws_flow_pyramid *pyramid, int spacing, ws_polyline *corners)
{
    enum { MARGIN = 4, STRIDE = 3, WEAKEST = 150 };
    const ws_image *half = &pyramid->levels[1];
    int cell = WS_MAX(spacing / 2, STRIDE);
    corners->count = 0;
    for (int top = MARGIN; top + cell <= half->height - MARGIN; top += cell) {
        for (int left = MARGIN; left + cell <= half->width - MARGIN; left += cell) {
            float best = WEAKEST, strength;
            ws_vec2 corner = {0, 0};
            for (int y = top; y < top + cell; y += STRIDE)
                for (int x = left; x < left + cell; x += STRIDE)
                    if ((strength = cornerness(half, x, y)) > best)
                        best = strength, corner = (ws_vec2){2 * x + 1, 2 * y + 1};
            if (best > WEAKEST)
                WS_TRY(WS_PUSH(corners, corner));
        }
    }
    return WS_OK;
}

/* A patch less its mean, with its gradients and their moments. */
typedef struct {
    float value[PATCH][PATCH], gx[PATCH][PATCH], gy[PATCH][PATCH];
    float xx, xy, yy, contrast;
} template;

static void remove_mean(float patch[PATCH][PATCH])
{
    float columns[PATCH] = {0}, mean = 0;
    for (int y = 0; y < PATCH; y++)
        for (int x = 0; x < PATCH; x++)
            columns[x] += patch[y][x];
    for (int x = 0; x < PATCH; x++)
        mean += columns[x] / (PATCH * PATCH);
    for (int y = 0; y < PATCH; y++)
        for (int x = 0; x < PATCH; x++)
            patch[y][x] -= mean;
}

static float correlate(float a[PATCH][PATCH], float b[PATCH][PATCH])
{
    float columns[PATCH] = {0}, sum = 0;
    for (int y = 0; y < PATCH; y++)
        for (int x = 0; x < PATCH; x++)
            columns[x] += a[y][x] * b[y][x];
    for (int x = 0; x < PATCH; x++)
        sum += columns[x];
    return sum;
}

static void cut_template(const ws_image *image, ws_vec2 centre, float step, template *patch)
{
    const float MIDDLE = (BORDERED - 1) / 2.0f;
    float pixels[BORDERED][BORDERED];
    for (int y = 0; y < BORDERED; y++)
        for (int x = 0; x < BORDERED; x++)
            pixels[y][x] = ws_interpolate_u8(image, (float)centre.x + (x - MIDDLE) * step,
                                             (float)centre.y + (y - MIDDLE) * step, 0);
    for (int y = 0; y < PATCH; y++) {
        for (int x = 0; x < PATCH; x++) {
            patch->value[y][x] = pixels[y + 1][x + 1];
            patch->gx[y][x] = (pixels[y + 1][x + 2] - pixels[y + 1][x]) / 2;
            patch->gy[y][x] = (pixels[y + 2][x + 1] - pixels[y][x + 1]) / 2;
        }
    }
    remove_mean(patch->value);
    remove_mean(patch->gx);
    remove_mean(patch->gy);
    patch->xx = correlate(patch->gx, patch->gx);
    patch->xy = correlate(patch->gx, patch->gy);
    patch->yy = correlate(patch->gy, patch->gy);
    patch->contrast = correlate(patch->value, patch->value);
}

/* The image about `centre` less the template; false if that leaves the image. */
static bool subtract(const ws_image *image, ws_vec2 centre, const template *patch,
                     float difference[PATCH][PATCH])
{
    double left = centre.x - (PATCH - 1) / 2.0, top = centre.y - (PATCH - 1) / 2.0;
    if (!(left >= 0 && top >= 0 && left + PATCH < image->width && top + PATCH < image->height))
        return false;
    ws_bilinear at = ws_bilinear_at(image, (float)left, (float)top);
    const uint8_t *p = (const uint8_t *)image->data + at.first;
    for (int y = 0; y < PATCH; y++, p += image->width)
        for (int x = 0; x < PATCH; x++)
            difference[y][x] =
                ws_bilinear_mix(at, p[x], p[x + 1], p[x + at.down], p[x + at.down + 1]) -
                patch->value[y][x];
    return true;
}

/* True if the patch settles on something that looks like it. */
static bool align(const ws_image *image, template *patch, ws_vec2 *position)
{
    const double SETTLED_PX = 0.05, MAX_UNEXPLAINED = 0.5;
    double determinant = (double)patch->xx * patch->yy - (double)patch->xy * patch->xy;
    float difference[PATCH][PATCH];
    for (int i = 0; i < MAX_STEPS && determinant > 1; i++) {
        if (!subtract(image, *position, patch, difference))
            return false;
        double along_x = correlate(difference, patch->gx),
               along_y = correlate(difference, patch->gy);
        ws_vec2 step = {(patch->yy * along_x - patch->xy * along_y) / determinant,
                        (patch->xx * along_y - patch->xy * along_x) / determinant};
        *position = ws_vec2_sub(*position, step);
        if (ws_vec2_length(step) < SETTLED_PX || i == MAX_STEPS - 1) {
            remove_mean(difference);
            return correlate(difference, difference) < MAX_UNEXPLAINED * patch->contrast;
        }
    }
    return false;
}

static ws_vec2 rescale(ws_vec2 pixel, double factor)
{
    return (ws_vec2){(pixel.x + 0.5) * factor - 0.5, (pixel.y + 0.5) * factor - 0.5};
}

bool ws_flow_pyramid_track(const ws_flow_pyramid *from, const ws_flow_pyramid *to, ws_vec2 point,
                           double growth, int levels, ws_vec2 *found)
{
    bool aligned = false;
    for (int level = WS_MIN(levels, WS_FLOW_LEVELS) - 1; level >= 0; level--) {
        double size = 1 << level;
        template patch;
        cut_template(&from->levels[level], rescale(point, 1 / size), (float)(1 / growth), &patch);
        ws_vec2 position = rescale(*found, 1 / size);
        aligned = align(&to->levels[level], &patch, &position);
        if (aligned)
            *found = rescale(position, size);
    }
    return aligned;
}
