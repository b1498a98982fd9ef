#include "detect/boundaries/appearance.h"

#include "base/cpu.h"

enum { ALONG = 6, ACROSS = 24, BAND = ACROSS / 3 };

/* Across the strip: the mean grey, and how far the greys stray from it along the line. */
typedef struct {
    float mean[ACROSS], spread[ACROSS];
} profile;

/* Nearest pixels will do, as six are averaged. */
WS_VECTORISED static void sample_strip(const ws_image *image, ws_vec2 first, ws_vec2 along,
                                       ws_vec2 across, profile *out)
{
    const float last_x = (float)image->width - 1, last_y = (float)image->height - 1;
    const float step_x = (float)across.x, step_y = (float)across.y;
    const uint8_t *pixels = image->data;
    float grays[ALONG][ACROSS];
    for (int i = 0; i < ALONG; i++) {
        float start_x = (float)(first.x + i * along.x + 0.5),
              start_y = (float)(first.y + i * along.y + 0.5);
        int places[ACROSS];
        for (int k = 0; k < ACROSS; k++) {
            float x = start_x + (float)k * step_x, y = start_y + (float)k * step_y;
            places[k] =
                (int)WS_CLAMP(y, 0.0f, last_y) * image->width + (int)WS_CLAMP(x, 0.0f, last_x);
        }
        for (int k = 0; k < ACROSS; k++)
            grays[i][k] = pixels[places[k]];
    }
    profile sums = {{0}, {0}};
    for (int i = 0; i < ALONG; i++)
        for (int k = 0; k < ACROSS; k++)
            sums.mean[k] += grays[i][k] * (1.0f / ALONG);
    for (int i = 1; i < ALONG; i++)
        for (int k = 0; k < ACROSS; k++)
            sums.spread[k] += fabsf(grays[i][k] - grays[i - 1][k]) * (1.0f / (ALONG - 1));
    *out = sums;
}

static ws_band band_of(const profile *strip, int first, float level)
{
    float strongest = 0, across = 0, along = 0;
    for (int k = first; k < first + BAND; k++) {
        float edge = fabsf(strip->mean[WS_MIN(k + 1, ACROSS - 1)] - strip->mean[WS_MAX(k - 1, 0)]);
        strongest = WS_MAX(strongest, edge);
        across += edge / BAND;
        along += strip->spread[k] / BAND;
    }
    return (ws_band){sqrtf(strongest / level), sqrtf(along / level), across / (across + along + 1)};
}

ws_appearance ws_look_along(const ws_boundary_scene *scene, const ws_station *station,
                            ws_vec3 middle, ws_vec3 span)
{
    const double ALONG_STEP_PX = 5, LEAST_SPAN_PX = 9, PROBE_M = 0.1;
    const float BLACK = 10; /* keeps noise in the dark from counting as contrast */
    const ws_image *image = scene->view->left;
    ws_vec3 tangent = {station->normal.y * PROBE_M, -station->normal.x * PROBE_M, 0};
    ws_vec2 centre = ws_scene_pixel(scene, middle);
    if (!(centre.x >= 0 && centre.x < image->width && centre.y >= 0 && centre.y < image->height))
        return (ws_appearance){{NAN, NAN, NAN}, {NAN, NAN, NAN}, {NAN, NAN, NAN}};
    ws_vec2 heading = ws_vec2_sub(ws_scene_pixel(scene, ws_vec3_add(middle, tangent)), centre);
    heading = ws_vec2_scale(heading, 1 / ws_vec2_length(heading));
    double span_px = ws_vec2_cross(
        heading, ws_vec2_sub(ws_scene_pixel(scene, ws_vec3_add(middle, span)), centre));
    span_px = copysign(fmax(fabs(span_px), LEAST_SPAN_PX), span_px);
    ws_vec2 along = ws_vec2_scale(heading, ALONG_STEP_PX);
    ws_vec2 across = ws_vec2_scale((ws_vec2){-heading.y, heading.x}, 2 * span_px / (ACROSS - 1));
    ws_vec2 to_centre = ws_vec2_add(ws_vec2_scale(along, (ALONG - 1) / 2.0),
                                    ws_vec2_scale(across, (ACROSS - 1) / 2.0));
    profile strip;
    sample_strip(image, ws_vec2_sub(centre, to_centre), along, across, &strip);
    float level = BLACK + ws_mean_of_known(strip.mean, ACROSS);
    return (ws_appearance){band_of(&strip, 0, level), band_of(&strip, BAND, level),
                           band_of(&strip, 2 * BAND, level)};
}
