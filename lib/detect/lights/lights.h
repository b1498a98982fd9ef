/* Traffic lights and their state, in one RGB image or a sequence.
 *
 * The thesis' method (Oniga 2019, 3.2) thresholds hue, saturation and lightness by Gaussian models,
 * and keeps the components that are round, ringed by edges and set in a dark housing.
 *
 * The learned method needs no threshold on colour, which a lamp loses when it is overexposed. It
 * takes every blob of brightness or of colour in an image pyramid for a lamp. A few trees on the
 * pixels around each make a shortlist; more trees and a perceptron then judge the lamp's
 * profile, its housing and its place in the scene, and a convolutional network the pixels of those
 * that are left; and two small forests give the state and the housing's box. */
#ifndef WS_DETECT_LIGHTS_H
#define WS_DETECT_LIGHTS_H

#include "base/config.h"
#include "image/image.h"
#include "image/plane.h"
#include "nn/patch_net.h"
#include "nn/perceptron.h"
#include "nn/trees.h"

typedef enum { WS_LIGHT_RED, WS_LIGHT_YELLOW, WS_LIGHT_GREEN, WS_LIGHT_COLORS } ws_light_color;
enum { WS_LIGHTS_LEARNED, WS_LIGHTS_THESIS };

/* These end in NULL. */
extern const char *const ws_light_color_names[], *const ws_light_method_names[];

typedef struct {
    int method;
    double search_below_horizon;

    double min_score, min_tracked_score;
    int min_contrast, shortlist, max_full_size_px;
    int max_missed_frames;

    double color_sigmas;
    int min_area_px, max_area_px;
    double max_aspect, min_fill;
    int min_gradient;
    double min_ring_fill, max_housing_lightness;
} ws_light_config;

extern const ws_config_field ws_light_config_fields[];

/* Hue in degrees, saturation and lightness from 0 to 1. All zeros for a colour never seen. */
typedef struct {
    float mean[3], sigma[3];
} ws_color_model;

enum { WS_LIGHT_GATE, WS_LIGHT_VERIFIER, WS_LIGHT_STATE, WS_LIGHT_HOUSING, WS_LIGHT_FORESTS };

typedef struct {
    ws_color_model colors[WS_LIGHT_COLORS];
    ws_forest forests[WS_LIGHT_FORESTS];
    ws_perceptron second_opinion; /* on what the verifier sees */
    ws_patch_net third_opinion;   /* on the pixels */
} ws_light_model;

/* What each of a model's forests must look like. */
typedef struct {
    const char *name;
    int features, outputs;
} ws_light_forest_shape;

extern const ws_light_forest_shape ws_light_forest_shapes[WS_LIGHT_FORESTS];

void ws_light_model_release(ws_light_model *model);

typedef struct {
    long id;
    int age; /* frames since it was first seen */
    ws_light_color color;
    double score;
    double color_certainty; /* from 0 to 1 */
    ws_box2d housing;
    ws_vec2 lamp;
    double diameter_px;
} ws_light;

typedef WS_ARRAY(ws_light) ws_lights;

typedef struct ws_light_detector ws_light_detector;

/* Borrows the model. */
ws_status ws_light_detector_create(const ws_light_config *config, const ws_light_model *model,
                                   ws_light_detector **detector);
void ws_light_detector_destroy(ws_light_detector *detector);
/* Forgets the tracks: the next frame does not follow the last. */
void ws_light_detector_restart(ws_light_detector *detector);
/* Replaces `lights`, best first. A `*horizon_row` that is NaN is estimated and filled in. */
ws_status ws_lights_detect(ws_light_detector *detector, const ws_image *rgb, double *horizon_row,
                           ws_lights *lights);

/* A labelled housing. Nothing is learned from an ignored one, for or against. */
typedef struct {
    ws_box2d housing;
    ws_light_color color;
    bool ignored;
} ws_light_truth;

typedef WS_ARRAY(ws_light_truth) ws_light_truths;
typedef struct ws_light_trainer ws_light_trainer;

ws_status ws_light_trainer_create(const ws_light_config *config, ws_light_trainer **trainer);
void ws_light_trainer_destroy(ws_light_trainer *trainer);
/* `truths` must hold all the frame's lights. */
ws_status ws_light_trainer_add(ws_light_trainer *trainer, const ws_image *rgb, double horizon_row,
                               const ws_light_truths *truths);
/* Replaces `model`. */
ws_status ws_light_trainer_finish(ws_light_trainer *trainer, ws_light_model *model);

#endif
