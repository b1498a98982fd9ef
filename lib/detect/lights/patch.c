/* A lamp as the network sees it: finely at the middle, to tell a disc from a sign or an arrow, and
 * ever more coarsely out to six diameters, where its housing and whatever carries it are. Changing
 * anything here invalidates every trained model. */
#include <string.h>

#include "detect/lights/steps.h"

/* Between the middle samples, in diameters. */
static const float FINEST_STEP = 0.16f;

_Static_assert(WS_LAMP_FEATURES - WS_SIGNAL_FEATURES == WS_PATCH_NOTES,
               "the notes are the features of the scene");

void ws_lamp_cut_out(const ws_lamp *lamp, const ws_light_scene *scene,
                     const float features[WS_LAMP_FEATURES], ws_patch *patch)
{
    float offsets[WS_PATCH_SIDE], octaves[WS_PATCH_SIDE];
    for (int i = 0; i < WS_PATCH_SIDE; i++) {
        float place = ((float)i - (WS_PATCH_SIDE - 1) / 2.0f) * FINEST_STEP;
        offsets[i] = sinhf(place) * lamp->diameter_px;
        octaves[i] = log2f(coshf(place) * FINEST_STEP * lamp->diameter_px);
    }
    uint8_t *pixel = patch->rgb;
    for (int y = 0; y < WS_PATCH_SIDE; y++)
        for (int x = 0; x < WS_PATCH_SIDE; x++) {
            ws_light_sample sample = ws_light_scene_at(scene, (int)(octaves[x] + octaves[y]) / 2,
                                                       lamp->x + offsets[x], lamp->y + offsets[y]);
            *pixel++ = (uint8_t)(sample.red + 0.5f);
            *pixel++ = (uint8_t)(sample.green + 0.5f);
            *pixel++ = (uint8_t)(sample.blue + 0.5f);
        }
    memcpy(patch->notes, features + WS_SIGNAL_FEATURES, sizeof patch->notes);
}
