#include "synth/conditions.h"

#include "image/interpolate.h"

const char *const WS_LIGHT_NAMES[] = {"any", "sun", "overcast", "night", NULL};

#define FIELD(...) WS_CONFIG_FIELD(ws_conditions_config, __VA_ARGS__)
const ws_config_field ws_conditions_config_fields[] = {
    WS_CONFIG_CHOICE(ws_conditions_config, light, WS_LIGHT_ANY, WS_LIGHT_NAMES,
                     "the light; any leaves it to the scene"),
    FIELD(drops, WS_SCENE_DECIDES, -1, 100,
          "drops of water on the lens; -1 leaves it to the scene"),
    FIELD(noise_levels, 1.5, 0, 50, "deviation of the sensor's noise by day; tripled at night"),
    {0},
};

static const ws_conditions LIGHTS[] = {
    [WS_LIGHT_SUN] = {.sun = {1.45, 1.35, 1.15},
                      .ambient = {0.40, 0.45, 0.56},
                      .zenith = {0.16, 0.34, 0.78},
                      .horizon = {0.66, 0.76, 0.88},
                      .noise_levels = 1},
    [WS_LIGHT_OVERCAST] = {.ambient = {1.1, 1.12, 1.16},
                           .zenith = {0.66, 0.68, 0.72},
                           .horizon = {0.82, 0.83, 0.85},
                           .noise_levels = 1},
    [WS_LIGHT_NIGHT] = {.ambient = {0.035, 0.03, 0.025},
                        .zenith = {0.001, 0.001, 0.003},
                        .horizon = {0.008, 0.007, 0.008},
                        .lamp = 2.2,
                        .noise_levels = 3},
};

ws_conditions ws_conditions_choose(const ws_conditions_config *config, int light, int drops,
                                   ws_random *random)
{
    if (config->light != WS_LIGHT_ANY)
        light = config->light;
    ws_conditions conditions = LIGHTS[light];
    conditions.light = light;
    conditions.drops = config->drops == WS_SCENE_DECIDES ? drops : config->drops;
    conditions.noise_levels *= config->noise_levels;
    double bearing = ws_random_uniform(random, 0, 2 * M_PI);
    double elevation = ws_radians(ws_random_uniform(random, 30, 60));
    conditions.to_sun =
        (ws_vec3){cos(bearing) * cos(elevation), sin(bearing) * cos(elevation), sin(elevation)};
    return conditions;
}

ws_tint ws_conditions_sky(const ws_conditions *conditions, double rise)
{
    const double HALF_WAY = 0.2;
    return ws_tint_mix(conditions->horizon, conditions->zenith,
                       rise > 0 ? rise / (rise + HALF_WAY) : 0);
}

ws_tint ws_conditions_shade(const ws_conditions *conditions, ws_tint surface, ws_vec3 point,
                            ws_vec3 normal, double sunlit)
{
    const double HAZE_M = 330, LAMP_CORE_M2 = 0.6;
    double squared = ws_vec3_dot(point, point);
    ws_tint light = ws_vec3_add(conditions->ambient, ws_vec3_scale(conditions->sun, sunlit));
    if (conditions->lamp > 0) {
        double facing = fabs(ws_vec3_dot(normal, point)) / sqrt(squared);
        double lamp = conditions->lamp * facing / (squared + LAMP_CORE_M2);
        light = ws_vec3_add(light, (ws_tint){lamp, lamp, lamp});
    }
    return ws_tint_mix(ws_tint_times(surface, light), conditions->horizon,
                       squared / (squared + HAZE_M * HAZE_M));
}

static uint8_t to_level(double light, float noise)
{
    float level = 255 * sqrtf((float)WS_MAX(light, 0.0)) + noise + 0.5f;
    return (uint8_t)WS_CLAMP(level, 0.0f, 255.0f);
}

void ws_conditions_expose(const ws_conditions *conditions, ws_tint light, uint64_t key,
                          uint8_t *rgb)
{
    /* The sum of four random bytes is close to Gaussian; the other four tint it. */
    const float MEAN = 510, DEVIATION = 147.8f, COLOR_SHARE = 0.6f;
    uint64_t bits = ws_hash(key);
    float unit = (float)conditions->noise_levels / DEVIATION;
    int sum = (int)((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24 & 255));
    float noise = ((float)sum - MEAN) * unit;
    float red = (float)((int)(bits >> 32 & 255) - (int)(bits >> 40 & 255)) * COLOR_SHARE * unit;
    float blue = (float)((int)(bits >> 48 & 255) - (int)(bits >> 56)) * COLOR_SHARE * unit;
    rgb[0] = to_level(light.x, noise + red);
    rgb[1] = to_level(light.y, noise);
    rgb[2] = to_level(light.z, noise + blue);
}

static float blurred_sample(const ws_image *image, ws_vec2 at, double spread, int channel)
{
    float sum = 0;
    for (int j = -1; j <= 1; j++)
        for (int i = -1; i <= 1; i++)
            sum += ws_interpolate_u8(image, (float)(at.x + i * spread), (float)(at.y + j * spread),
                                     channel);
    return sum / 9;
}

/* A drop is a small lens out of focus: it shows its surroundings blurred and upside down. */
static void add_drop(const ws_image *clear, ws_vec2 centre, double radius, ws_image *image)
{
    const double GAIN = -1.4, BLUR = 0.12, RIM = 0.3;
    for (int y = (int)(centre.y - radius); y <= centre.y + radius; y++)
        for (int x = (int)(centre.x - radius); x <= centre.x + radius; x++) {
            ws_vec2 offset = ws_vec2_sub((ws_vec2){x, y}, centre);
            double opacity = fmin((1 - ws_vec2_length(offset) / radius) / RIM, 1);
            if (opacity <= 0 || !ws_image_contains(image, x, y))
                continue;
            ws_vec2 source = ws_vec2_add(centre, ws_vec2_scale(offset, GAIN));
            uint8_t *pixel = ws_row_u8(image, y) + 3 * (size_t)x;
            for (int c = 0; c < 3; c++) {
                double seen = blurred_sample(clear, source, BLUR * radius, c);
                pixel[c] = (uint8_t)lrint(pixel[c] + opacity * (seen - pixel[c]));
            }
        }
}

ws_status ws_conditions_add_drops(const ws_conditions *conditions, uint64_t seed, ws_image *image)
{
    if (conditions->drops == 0)
        return WS_OK;
    ws_image clear = {0};
    WS_TRY(ws_image_copy(image, &clear));
    ws_random random = {seed};
    for (int i = 0; i < conditions->drops; i++) {
        double x = ws_random_uniform(&random, 0, image->width);
        double y = ws_random_uniform(&random, 0, image->height);
        add_drop(&clear, (ws_vec2){x, y}, ws_random_uniform(&random, 0.012, 0.045) * image->width,
                 image);
    }
    ws_image_release(&clear);
    return WS_OK;
}
