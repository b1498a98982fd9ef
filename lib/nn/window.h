/* The sliding window of convolutions and pools, over one to three spatial axes.
 *
 * A channel is first spread: padded, and split into one plane for each phase of the stride. What a
 * tap of the window sees along a row of the output is then contiguous, at a fixed offset. */
#ifndef WS_NN_WINDOW_H
#define WS_NN_WINDOW_H

#include "nn/step.h"

enum { WS_WINDOW_Z, WS_WINDOW_Y, WS_WINDOW_X, WS_WINDOW_AXES };

/* Axes that the tensors lack have one of everything. */
typedef struct {
    int input, output, taps, stride, dilation, pad_before, pad_after;
    int phases, spread; /* a spread plane has `spread` places */
} ws_window_axis;

typedef struct {
    ws_window_axis axes[WS_WINDOW_AXES];
    int taps, input_count, output_count, spread_count; /* of one channel */
    bool needs_spreading; /* if not, a channel is laid out as its spread form already */
} ws_window;

/* From the step's attributes and first input; sets the output's shape. `kernel` has the window's
 * sizes on its last axes. */
ws_status ws_window_prepare(ws_step *step, const ws_extents *kernel, int output_channels,
                            ws_window *window);
/* The same for a transposed convolution, which spreads nothing. */
ws_status ws_window_prepare_transposed(ws_step *step, const ws_extents *kernel, int output_channels,
                                       ws_window *window);

/* Writes only the places that are not padding. */
void ws_window_spread(const ws_window *window, const float *channel, float *spread);
/* Offsets in a spread channel, to be added: of a tap, and of a row of the output. */
int ws_window_tap_offset(const ws_window *window, int tap);
int ws_window_row_offset(const ws_window *window, int row);

#endif
