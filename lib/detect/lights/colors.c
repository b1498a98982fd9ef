#include "detect/lights/steps.h"

enum { HUE, SATURATION, LIGHTNESS };

/* Keeps a model fitted to a few flat pixels wider than a cell of the table. */
static const float MIN_SIGMA[3] = {3, 0.04f, 0.02f};

static void to_hsl(ws_light_sample pixel, double hsl[3])
{
    double red = pixel.red / 255, green = pixel.green / 255, blue = pixel.blue / 255;
    double most = fmax(red, fmax(green, blue)), least = fmin(red, fmin(green, blue));
    double chroma = most - least;
    hsl[LIGHTNESS] = (most + least) / 2;
    hsl[SATURATION] = chroma > 0 ? chroma / (1 - fabs(most + least - 1)) : 0;
    hsl[HUE] = chroma == 0     ? 0
               : most == red   ? 60 * (green - blue) / chroma
               : most == green ? 60 * (blue - red) / chroma + 120
                               : 60 * (red - green) / chroma + 240;
}

void ws_color_sums_add(ws_color_sums *sums, ws_light_sample pixel)
{
    double hsl[3];
    to_hsl(pixel, hsl);
    sums->count++;
    sums->hue_cos += cos(ws_radians(hsl[HUE]));
    sums->hue_sin += sin(ws_radians(hsl[HUE]));
    for (int k = 0; k < 2; k++) {
        sums->sum[k] += hsl[SATURATION + k];
        sums->squares[k] += ws_square(hsl[SATURATION + k]);
    }
}

ws_color_model ws_color_model_fit(const ws_color_sums *sums)
{
    ws_color_model model = {0};
    if (sums->count == 0)
        return model;
    /* Hue is an angle, and red lies on both sides of 0. */
    double resultant = hypot(sums->hue_cos, sums->hue_sin) / sums->count;
    model.mean[HUE] = (float)ws_degrees(atan2(sums->hue_sin, sums->hue_cos));
    model.sigma[HUE] = (float)ws_degrees(sqrt(-2 * log(resultant)));
    for (int k = 0; k < 2; k++) {
        double mean = sums->sum[k] / sums->count;
        model.mean[SATURATION + k] = (float)mean;
        model.sigma[SATURATION + k] = (float)sqrt(sums->squares[k] / sums->count - mean * mean);
    }
    for (int k = 0; k < 3; k++)
        model.sigma[k] = fmaxf(model.sigma[k], MIN_SIGMA[k]);
    return model;
}

/* In sigmas, along the component that is furthest out. */
static double distance_from(const ws_color_model *model, const double hsl[3])
{
    double furthest = 0;
    for (int k = 0; k < 3; k++) {
        double offset =
            k == HUE ? remainder(hsl[k] - model->mean[k], 360) : hsl[k] - model->mean[k];
        furthest = fmax(furthest, model->sigma[k] > 0 ? fabs(offset) / model->sigma[k] : INFINITY);
    }
    return furthest;
}

void ws_color_table_fill(const ws_color_model models[WS_LIGHT_COLORS], double sigmas,
                         uint8_t table[WS_COLOR_TABLE_SIZE])
{
    const int STEP = 256 >> WS_COLOR_TABLE_BITS;
    for (int red = STEP / 2; red < 256; red += STEP)
        for (int green = STEP / 2; green < 256; green += STEP)
            for (int blue = STEP / 2; blue < 256; blue += STEP) {
                const uint8_t rgb[3] = {(uint8_t)red, (uint8_t)green, (uint8_t)blue};
                uint8_t *cell = &table[ws_color_table_index(rgb)];
                double hsl[3], nearest = sigmas;
                to_hsl((ws_light_sample){rgb[0], rgb[1], rgb[2]}, hsl);
                *cell = 0;
                for (int color = 0; color < WS_LIGHT_COLORS && hsl[SATURATION] > 0; color++) {
                    double distance = distance_from(&models[color], hsl);
                    if (distance <= nearest) {
                        nearest = distance;
                        *cell = (uint8_t)(color + 1);
                    }
                }
            }
}
