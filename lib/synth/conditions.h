/* Light, weather and the sensor. */
#ifndef WS_SYNTH_CONDITIONS_H
#define WS_SYNTH_CONDITIONS_H

#include "base/config.h"
#include "base/random.h"
#include "image/image.h"
#include "synth/mesh.h"

enum { WS_LIGHT_ANY, WS_LIGHT_SUN, WS_LIGHT_OVERCAST, WS_LIGHT_NIGHT };
/* For a field of the config: left to the scene and its seed. */
enum { WS_SCENE_DECIDES = -1 };

extern const char *const WS_LIGHT_NAMES[];

typedef struct {
    int light;
    int drops;
    double noise_levels;
} ws_conditions_config;

extern const ws_config_field ws_conditions_config_fields[];

typedef struct {
    int light;
    ws_vec3 to_sun; /* in the world */
    ws_tint sun, ambient, zenith, horizon;
    double lamp; /* beside the lens: the light that it gives at 1 m */
    double noise_levels;
    int drops;
} ws_conditions;

/* `light` and `drops` are the scene's choice, which holds where the config leaves them open. */
ws_conditions ws_conditions_choose(const ws_conditions_config *config, int light, int drops,
                                   ws_random *random);
/* `rise` is the upward part of the unit ray. */
ws_tint ws_conditions_sky(const ws_conditions *conditions, double rise);
/* The light that leaves a surface at `point` of the camera frame, less what the air takes.
 * `sunlit` is the cosine to the sun, times the share of the sun that is not hidden. */
ws_tint ws_conditions_shade(const ws_conditions *conditions, ws_tint surface, ws_vec3 point,
                            ws_vec3 normal, double sunlit);
/* The sensor's three values for a pixel. Each `key` gives other noise. */
void ws_conditions_expose(const ws_conditions *conditions, ws_tint light, uint64_t key,
                          uint8_t *rgb);
/* Puts the drops on the lens into an RGB image. */
ws_status ws_conditions_add_drops(const ws_conditions *conditions, uint64_t seed, ws_image *image);

#endif
