/* The steps of the traffic-light detector, which its trainer shares. */
#ifndef WS_DETECT_LIGHTS_STEPS_H
#define WS_DETECT_LIGHTS_STEPS_H

#include "base/numeric.h"
#include "detect/lights/lights.h"
#include "image/components.h"

/* scene.c: the image pyramid and the horizon. */

enum { WS_LIGHT_MAX_LEVELS = 8 };

typedef struct {
    /* Level n is halved n times. Level 0 borrows the frame's pixels. */
    ws_image levels[WS_LIGHT_MAX_LEVELS];
    int level_count;
    double horizon_row;
    float upper_brightness; /* the mean above the horizon, which tells night from day */
    ws_floats edges;
} ws_light_scene;

typedef struct {
    float red, green, blue;
} ws_light_sample;

ws_status ws_light_scene_build(ws_light_scene *scene, const ws_image *rgb, double horizon_row);
void ws_light_scene_release(ws_light_scene *scene);
/* The colour at a point of the full-size image, as one level sees it. */
ws_light_sample ws_light_scene_at(const ws_light_scene *scene, int level, float x, float y);

/* lamps.c: blobs that may be lamps. */

enum { WS_GATE_FEATURES = 24 };

typedef struct {
    float x, y, diameter_px;
    int level;
    bool by_color; /* a blob of colour rather than of brightness */
    float contrast;
    float redness; /* red less green, where that is strongest; negative for a green lamp */
    float gate_features[WS_GATE_FEATURES];
    float gate_odds;
} ws_lamp;

typedef struct {
    float x, y, contrast, redness;
} ws_lamp_outline;

typedef struct {
    WS_ARRAY(ws_lamp) found;
    WS_ARRAY(ws_lamp_outline) strongest; /* of those; the company that each is judged in */
    ws_floats contrasts;
    WS_ARRAY(int16_t) signal, smooth, contrast;
    ws_bytes peaks;
} ws_lamps;

ws_status ws_lamps_find(ws_lamps *lamps, const ws_light_scene *scene,
                        const ws_light_config *config);
/* Sorts the lamps by the gate's odds, and says how many of the first are worth a closer look. */
size_t ws_lamps_shortlist(ws_lamps *lamps, const ws_forest *gate, int most);
/* Replaces the level's rough diameter with the width at half the contrast. */
void ws_lamp_measure(ws_lamp *lamp, const ws_light_scene *scene);
void ws_lamps_release(ws_lamps *lamps);

/* features.c: what the forests see of a measured lamp. */

/* The first are of the lamp alone, the next of its housing, and the rest of the scene. */
enum { WS_PROFILE_FEATURES = 76, WS_SIGNAL_FEATURES = 134, WS_LAMP_FEATURES = 158 };
enum { WS_HOUSING_OUTPUTS = 4 };
/* The ratio of sides below which a box is squat: a glow, or a doubt as to how the housing lies. */
#define WS_LEAST_HOUSING_ASPECT 2.0

void ws_lamp_describe(const ws_lamp *lamp, const ws_light_scene *scene, const ws_lamps *all,
                      float features[WS_LAMP_FEATURES]);
/* A housing as the forest gives it: its centre's offset and its sides' logarithms, in diameters. */
void ws_housing_encode(const ws_lamp *lamp, ws_box2d housing, float code[WS_HOUSING_OUTPUTS]);
ws_box2d ws_housing_decode(const ws_lamp *lamp, const float code[WS_HOUSING_OUTPUTS]);

/* lenses.c: the unlit lenses. */

/* Whether both lie along `axis` from the lamp. If so, sets the housing that holds the three. */
bool ws_lamp_ends_housing(const ws_lamp *lamp, const ws_light_scene *scene, ws_vec2 axis,
                          ws_box2d *housing);

/* patch.c: what the network sees of it. */

void ws_lamp_cut_out(const ws_lamp *lamp, const ws_light_scene *scene,
                     const float features[WS_LAMP_FEATURES], ws_patch *patch);

/* colors.c: Gaussian models in HSL. */

enum { WS_COLOR_TABLE_BITS = 5, WS_COLOR_TABLE_SIZE = 1 << (3 * WS_COLOR_TABLE_BITS) };

typedef struct {
    double count, hue_cos, hue_sin, sum[2], squares[2];
} ws_color_sums;

void ws_color_sums_add(ws_color_sums *sums, ws_light_sample pixel);
ws_color_model ws_color_model_fit(const ws_color_sums *sums);
/* For each RGB value, one more than the colour that it is within `sigmas` of, or 0. */
void ws_color_table_fill(const ws_color_model models[WS_LIGHT_COLORS], double sigmas,
                         uint8_t table[WS_COLOR_TABLE_SIZE]);

static inline int ws_color_table_index(const uint8_t *rgb)
{
    const int BITS = WS_COLOR_TABLE_BITS, DROP = 8 - BITS;
    return (rgb[0] >> DROP) << (2 * BITS) | (rgb[1] >> DROP) << BITS | rgb[2] >> DROP;
}

/* thesis.c: the thesis' method. */

typedef struct {
    uint8_t table[WS_COLOR_TABLE_SIZE];
    ws_image mask;
    ws_components components;
} ws_light_thesis;

/* Appends to `lights`. The table must be filled. */
ws_status ws_light_thesis_detect(ws_light_thesis *thesis, const ws_light_scene *scene,
                                 const ws_light_config *config, ws_lights *lights);

/* tracker.c: ids, and evidence carried from frame to frame. */

typedef struct {
    ws_light light;
    ws_vec2 step_px;
    int unseen_frames;
} ws_light_track;

typedef struct {
    WS_ARRAY(ws_light_track) tracks;
    long next_id;
} ws_light_tracker;

/* Takes the lights best first. Drops those below `min_score` that continue no track. */
ws_status ws_light_tracker_update(ws_light_tracker *tracker, double min_score,
                                  int max_missed_frames, ws_lights *lights);

#endif
