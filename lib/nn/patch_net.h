/* A small convolutional network that judges a colour patch, together with a few numbers about it.
 *
 * Its shape is fixed, so that a command can train it (patch_net_train.h) without any other tool.
 * Every layer is a convolution without padding, with as many units as the others; the last two
 * cover their whole input. */
#ifndef WS_NN_PATCH_NET_H
#define WS_NN_PATCH_NET_H

#include <stdint.h>

enum {
    WS_PATCH_SIDE = 32,
    WS_PATCH_BYTES = 3 * WS_PATCH_SIDE * WS_PATCH_SIDE,
    WS_PATCH_NOTES = 24,
    WS_PATCH_UNITS = 32,
    WS_PATCH_LAYERS = 5,
    /* The sums, over the layers, of what ws_patch_layers says. */
    WS_PATCH_ROWS = 1485,
    WS_PATCH_VALUES = 12728,
};

typedef struct {
    uint8_t rgb[WS_PATCH_BYTES];
    float notes[WS_PATCH_NOTES]; /* what the pixels do not show, such as where they were cut */
} ws_patch;

typedef struct {
    float note_mean[WS_PATCH_NOTES], note_scale[WS_PATCH_NOTES];
    /* Of each layer, a row for every value in its window and then one of biases. */
    float weights[WS_PATCH_ROWS][WS_PATCH_UNITS];
} ws_patch_net;

/* The log odds that the patch shows what the network has learned. */
float ws_patch_net_run(const ws_patch_net *net, const ws_patch *patch);

/* The rest is for training. */

typedef struct {
    int side, channels; /* of its input */
    int kernel, stride;
    int first_row;     /* of its weights */
    int input, output; /* where they start among the values */
} ws_patch_layer;

extern const ws_patch_layer ws_patch_layers[WS_PATCH_LAYERS];

static inline int ws_patch_window_size(const ws_patch_layer *layer)
{
    return layer->kernel * layer->kernel * layer->channels;
}

static inline int ws_patch_output_side(const ws_patch_layer *layer)
{
    return (layer->side - layer->kernel) / layer->stride + 1;
}

/* Where one row of the window at x, y starts among the values. */
static inline int ws_patch_window_row(const ws_patch_layer *layer, int x, int y, int row)
{
    return layer->input +
           ((y * layer->stride + row) * layer->side + x * layer->stride) * layer->channels;
}

/* Takes the RGB levels, 0 to 255, at the start of `values`, and fills in all the others. The last
 * layer's first unit is the result. */
void ws_patch_net_forward(const ws_patch_net *net, const float notes[WS_PATCH_NOTES],
                          float values[WS_PATCH_VALUES]);

#endif
