#include "detect/lights/steps.h"
#include "image/interpolate.h"
#include "image/resize.h"

enum { MIN_LEVEL_SIDE_PX = 12, HORIZON_ROWS = 200 };

/* A forward camera's horizon lies near the middle row; in image heights. */
static const double HORIZON_PRIOR = 0.48, HORIZON_PRIOR_SIGMA = 0.16, HORIZON_SMOOTHING = 0.05;

static ws_status build_pyramid(ws_light_scene *scene, const ws_image *rgb)
{
    scene->levels[0] = *rgb;
    for (scene->level_count = 1; scene->level_count < WS_LIGHT_MAX_LEVELS; scene->level_count++) {
        ws_image *half = &scene->levels[scene->level_count], *whole = half - 1;
        if (WS_MIN(whole->width, whole->height) / 2 < MIN_LEVEL_SIDE_PX)
            break;
        WS_TRY(ws_image_halve(whole, half));
    }
    return WS_OK;
}

/* Perspective packs a street's upright edges most densely about the horizon, straight ahead. */
static ws_status estimate_horizon(ws_light_scene *scene)
{
    const ws_image *image = scene->levels;
    while (image->height > HORIZON_ROWS && image < &scene->levels[scene->level_count - 1])
        image++;
    WS_TRY(WS_RESIZE(&scene->edges, (size_t)image->height));
    for (int y = 0; y < image->height; y++) {
        const uint8_t *green = ws_row_u8(image, y) + 1;
        int sum = 1;
        for (size_t x = (size_t)image->width / 4; x + 2 < 3 * (size_t)image->width / 4; x++)
            sum += abs(green[3 * x + 6] - green[3 * x]);
        scene->edges.items[y] = (float)sum;
    }
    int reach = (int)WS_MIN(HORIZON_SMOOTHING * image->height, HORIZON_ROWS);
    double weights = 0, moment = 0;
    for (int y = 0; y < image->height; y++) {
        double place = (y + 0.5) / image->height, density = 0;
        for (int near = WS_MAX(y - reach, 0); near <= WS_MIN(y + reach, image->height - 1); near++)
            density += scene->edges.items[near];
        density *= exp(-0.5 * ws_square((place - HORIZON_PRIOR) / HORIZON_PRIOR_SIGMA));
        weights += density * density * density;
        moment += density * density * density * place;
    }
    scene->horizon_row = moment / weights * scene->levels[0].height - 0.5;
    return WS_OK;
}

static float upper_brightness(const ws_light_scene *scene)
{
    const ws_image *image = &scene->levels[scene->level_count - 1];
    double rows = scene->horizon_row / scene->levels[0].height * image->height, sum = 0;
    size_t count = 3 * (size_t)image->width * (size_t)WS_CLAMP(rows, 1, image->height);
    for (size_t i = 0; i < count; i++)
        sum += ws_row_u8(image, 0)[i];
    return (float)(sum / (double)count);
}

ws_status ws_light_scene_build(ws_light_scene *scene, const ws_image *rgb, double horizon_row)
{
    if (rgb->channels != 3 || rgb->type != WS_U8)
        return ws_fail(WS_ERR_ARGUMENT, "traffic lights are sought in 8-bit RGB images");
    WS_TRY(build_pyramid(scene, rgb));
    scene->horizon_row = horizon_row;
    if (isnan(horizon_row))
        WS_TRY(estimate_horizon(scene));
    scene->upper_brightness = upper_brightness(scene);
    return WS_OK;
}

void ws_light_scene_release(ws_light_scene *scene)
{
    for (int level = 1; level < WS_LIGHT_MAX_LEVELS; level++)
        ws_image_release(&scene->levels[level]);
    WS_RELEASE(&scene->edges);
}

ws_light_sample ws_light_scene_at(const ws_light_scene *scene, int level, float x, float y)
{
    level = WS_CLAMP(level, 0, scene->level_count - 1);
    const ws_image *image = &scene->levels[level];
    float scale = 1.0f / (float)(1 << level);
    ws_bilinear at = ws_bilinear_at(image, (x + 0.5f) * scale - 0.5f, (y + 0.5f) * scale - 0.5f);
    float channels[3];
    for (int c = 0; c < 3; c++) {
        const uint8_t *p = (const uint8_t *)image->data + at.first + c;
        channels[c] = ws_bilinear_mix(at, p[0], p[at.right], p[at.down], p[at.down + at.right]);
    }
    return (ws_light_sample){channels[0], channels[1], channels[2]};
}
