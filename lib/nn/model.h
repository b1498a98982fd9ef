/* A network, with what its description says of feeding it images and of its outputs. */
#ifndef WS_NN_MODEL_H
#define WS_NN_MODEL_H

#include "base/text.h"
#include "image/image.h"
#include "image/plane.h"
#include "nn/network.h"

/* wayside-models(5) explains these, under the names of the JSON's keys. */
typedef enum { WS_FIT_STRETCH, WS_FIT_INSIDE, WS_FIT_HEIGHT, WS_FIT_NONE } ws_fit;
typedef enum { WS_CHANNELS_RGB, WS_CHANNELS_BGR, WS_CHANNELS_GRAY } ws_channel_order;

typedef struct {
    int width, height, multiple;
    int fit, resize, channels; /* a ws_fit, a ws_resize_method and a ws_channel_order */
    double range, mean[3], deviation[3];
} ws_model_input;

typedef enum {
    WS_OUTPUT_MASK,
    WS_OUTPUT_DISPARITY,
    WS_OUTPUT_ROWS,
    WS_OUTPUT_REGIONS, /* this kind and the later ones give boxes */
    WS_OUTPUT_FASTESTDET,
    WS_OUTPUT_YOLOV5,
    WS_OUTPUT_YOLOV8,
} ws_output_kind;

typedef enum { WS_ACTIVATION_NONE, WS_ACTIVATION_SIGMOID, WS_ACTIVATION_SOFTMAX } ws_activation;

typedef struct {
    int kind, activation; /* a ws_output_kind and a ws_activation */
    int index, channel;   /* of the network's output, and within it */
    double factor, min_score, max_overlap;
    ws_strings classes; /* "" for one that is not reported */
    ws_ints groups;     /* by class; classes of one group suppress each other */
} ws_model_output;

/* All zeros is empty. ws_model_load, in formats/model_file.h, fills one. */
typedef struct {
    char *name; /* for messages */
    ws_network *network;
    ws_model_input input;
    ws_model_output output;

    /* The last run: the image, its scaled copy, and that copy with padding right and below. */
    int image_width, image_height, scaled_width, scaled_height, fed_width, fed_height;
    ws_image scaled;
    ws_floats fed;
} ws_model;

/* Runs it on one image or a pair of one size: 8-bit, grey or RGB. Failures name the model. */
ws_status ws_model_run(ws_model *model, const ws_image *const *images, int count);
void ws_model_release(ws_model *model);

/* The pixel of the last image at a place in the network's input, given as shares of its sides. */
ws_vec2 ws_model_image_point(const ws_model *model, double across, double down);

/* For a mask: its probabilities, as a float image of the scaled image's size.
 * For a disparity: the map, in the size and pixels of the image. */
ws_status ws_model_map(ws_model *model, ws_image *map);

#endif
