/* Oniga 2019, 3.2.2: colour thresholds, components, shape, the gradient ring and the dark housing.
 */
#include "detect/lights/steps.h"

/* The ring's inner diameter, as a share of its outer one. */
static const double RING_INNER = 0.7;

static ws_status threshold_colors(ws_light_thesis *thesis, const ws_image *rgb, int rows)
{
    WS_TRY(ws_image_reshape(&thesis->mask, rgb->width, rows, 1, WS_U8));
    const uint8_t *pixels = rgb->data;
    uint8_t *mask = thesis->mask.data;
    for (size_t i = 0, count = ws_image_pixels(&thesis->mask); i < count; i++)
        mask[i] = thesis->table[ws_color_table_index(&pixels[3 * i])];
    return WS_OK;
}

static bool is_round(const ws_component *blob, const ws_light_config *config)
{
    int width = blob->x1 - blob->x0 + 1, height = blob->y1 - blob->y0 + 1;
    return blob->area >= config->min_area_px && blob->area <= config->max_area_px &&
           WS_MAX(width, height) <= config->max_aspect * WS_MIN(width, height) &&
           blob->area >= config->min_fill * width * height;
}

/* From 0 to 255. */
static int lightness_at(const ws_image *rgb, int x, int y)
{
    const uint8_t *p = ws_row_u8(rgb, WS_CLAMP(y, 0, rgb->height - 1)) +
                       (size_t)3 * WS_CLAMP(x, 0, rgb->width - 1);
    return (WS_MAX(p[0], WS_MAX(p[1], p[2])) + WS_MIN(p[0], WS_MIN(p[1], p[2]))) / 2;
}

/* The share of the band inside the lamp's rim that lies on an edge. */
static double ring_fill(const ws_image *rgb, const ws_component *blob, const ws_light *light,
                        int min_gradient)
{
    int band = 0, edges = 0;
    for (int y = blob->y0; y <= blob->y1; y++)
        for (int x = blob->x0; x <= blob->x1; x++) {
            double out = 2 * ws_vec2_distance((ws_vec2){x, y}, light->lamp) / light->diameter_px;
            if (out < RING_INNER || out > 1)
                continue;
            int across = lightness_at(rgb, x + 1, y) - lightness_at(rgb, x - 1, y);
            int down = lightness_at(rgb, x, y + 1) - lightness_at(rgb, x, y - 1);
            band++;
            edges += across * across + down * down >= min_gradient * min_gradient;
        }
    return band ? (double)edges / band : 0;
}

/* One lamp wide and three high, with red at the top. */
static ws_box2d housing_of(const ws_light *light)
{
    double size = light->diameter_px, top = light->lamp.y - ((int)light->color + 0.5) * size;
    return (ws_box2d){light->lamp.x - size / 2, top, light->lamp.x + size / 2, top + 3 * size};
}

/* The mean of the housing outside the lamp's box, from 0 to 1. */
static double housing_lightness(const ws_image *rgb, const ws_component *blob, ws_box2d housing)
{
    double sum = 0, count = 0;
    for (int y = (int)ceil(housing.y1); y <= housing.y2; y++)
        for (int x = blob->x0; x <= blob->x1 && (y < blob->y0 || y > blob->y1); x++) {
            sum += lightness_at(rgb, x, y);
            count++;
        }
    return sum / WS_MAX(count, 1) / 255;
}

ws_status ws_light_thesis_detect(ws_light_thesis *thesis, const ws_light_scene *scene,
                                 const ws_light_config *config, ws_lights *lights)
{
    const ws_image *rgb = scene->levels;
    WS_TRY(threshold_colors(thesis, rgb, (int)WS_CLAMP(scene->horizon_row + 1, 1, rgb->height)));
    WS_TRY(ws_components_find(&thesis->mask, WS_CONNECT_8, &thesis->components));
    for (size_t i = 0; i < thesis->components.count; i++) {
        const ws_component *blob = &thesis->components.items[i];
        if (!is_round(blob, config))
            continue;
        ws_light light = {
            .color = (ws_light_color)(blob->value - 1),
            .color_certainty = 1,
            .lamp = {(blob->x0 + blob->x1) / 2.0, (blob->y0 + blob->y1) / 2.0},
            .diameter_px = (blob->x1 - blob->x0 + blob->y1 - blob->y0) / 2.0 + 1,
        };
        light.housing = housing_of(&light);
        light.score = ring_fill(rgb, blob, &light, config->min_gradient);
        if (light.score >= config->min_ring_fill &&
            housing_lightness(rgb, blob, light.housing) <= config->max_housing_lightness)
            WS_TRY(WS_PUSH(lights, light));
    }
    return WS_OK;
}
