/* The one heavy loop, behind every convolution and matrix product:
 *
 *     result[row][place] = bias[row] + sum over k of weights[row][k] * source[offsets[k] + place]
 *
 * The offsets let it read a window's taps where they lie, so no matrix of patches is built, and it
 * takes the weights as they are stored. The sum runs in order of k, with fused multiply-adds, on
 * every CPU. */
#ifndef WS_NN_PRODUCT_H
#define WS_NN_PRODUCT_H

#include "nn/step.h"

/* One vector's worth of places. */
typedef struct {
    int source, result, count;
} ws_strip;

typedef struct ws_product ws_product;
typedef void ws_product_kernel(const ws_product *product, int first_strip, int end_strip);

struct ws_product {
    const float *weights, *source;
    float *result;
    ptrdiff_t weight_row_stride, weight_depth_stride, result_row_stride;
    int first_row, end_row, depth;
    int *offsets;
    ws_strip *strips;
    int strip_count, lanes;
    /* Each may be NULL; see ws_epilogue. The addend is laid out as the result is. */
    const float *bias, *scales, *shifts, *addend, *slopes;
    ws_product_kernel *kernel;
};

/* Sets up a product with a plain matrix of `depth` rows and `width` columns as its source. */
ws_status ws_product_prepare(const ws_step *step, int depth, int width, ws_product *product);
/* Replaces the strips with those of a result whose places form `lines` lines of `width`. Each
 * strip's `source` is its column, to which the caller adds the line's start. */
ws_status ws_product_cut_lines(const ws_step *step, int lines, int width, ws_product *product);
/* On the step's threads. */
void ws_product_run(const ws_step *step, const ws_product *product);

ws_product_kernel ws_product_scalar, ws_product_avx2, ws_product_avx512;

#endif
