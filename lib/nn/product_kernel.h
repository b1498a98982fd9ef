/* The body of a ws_product_kernel. The including file defines KERNEL, its name; `vector`;
 * TILE_ROWS; and splat, multiply_add and store_first for that vector. */
#include <string.h>

#include "base/numeric.h"
#include "nn/product.h"

/* A tile's sums stay in registers. One of a single row is wider, to hide the additions' latency. */
enum { TILE_STRIPS = 3, THIN_TILE_STRIPS = 6, SHORT_TILE_ROWS = 4 };

#define UNROLLED _Pragma("GCC unroll 8")
#define INLINED static inline __attribute__((always_inline))

typedef int lane_mask __attribute__((vector_size(sizeof(vector))));

INLINED vector load(const float *values)
{
    vector loaded;
    memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

INLINED void finish(const ws_product *product, int row, ws_strip strip, vector sum)
{
    ptrdiff_t at = row * product->result_row_stride + strip.result;
    if (product->scales)
        sum = sum * product->scales[row] + product->shifts[row];
    if (product->addend)
        sum += load(product->addend + at);
    if (product->slopes) {
        lane_mask negative = sum < 0, sloped = (lane_mask)(sum * product->slopes[row]);
        sum = (vector)((negative & sloped) | (~negative & (lane_mask)sum));
    }
    store_first(product->result + at, sum, strip.count);
}

/* `rows` and `width` are constants wherever this is inlined. Strips past `end` repeat the last. */
INLINED void tile(const ws_product *product, int row, int rows, int strip, int width, int end)
{
    ws_strip strips[THIN_TILE_STRIPS];
    const float *sources[THIN_TILE_STRIPS];
    vector sums[TILE_ROWS][THIN_TILE_STRIPS];
    UNROLLED for (int s = 0; s < width; s++)
    {
        strips[s] = product->strips[WS_MIN(strip + s, end - 1)];
        sources[s] = product->source + strips[s].source;
        UNROLLED for (int r = 0; r < rows; r++) sums[r][s] =
            splat(product->bias ? product->bias[row + r] : 0);
    }
    const float *weights = product->weights + row * product->weight_row_stride;
    for (int k = 0; k < product->depth; k++) {
        vector values[THIN_TILE_STRIPS];
        UNROLLED for (int s = 0; s < width; s++) values[s] = load(sources[s] + product->offsets[k]);
        UNROLLED for (int r = 0; r < rows; r++)
        {
            vector weight = splat(weights[r * product->weight_row_stride]);
            UNROLLED for (int s = 0; s < width; s++) sums[r][s] =
                multiply_add(weight, values[s], sums[r][s]);
        }
        weights += product->weight_depth_stride;
    }
    UNROLLED for (int r = 0; r < rows; r++) UNROLLED for (int s = 0; s < width; s++)
        finish(product, row + r, strips[s], sums[r][s]);
}

void KERNEL(const ws_product *shared, int first_strip, int end_strip)
{
    const ws_product product = *shared; /* a copy, which the stores cannot alias */
    for (int first = first_strip; first < end_strip; first += THIN_TILE_STRIPS) {
        int end = WS_MIN(first + THIN_TILE_STRIPS, end_strip), row = product.first_row;
        for (; row + TILE_ROWS <= product.end_row; row += TILE_ROWS)
            for (int strip = first; strip < end; strip += TILE_STRIPS)
                tile(&product, row, TILE_ROWS, strip, TILE_STRIPS, end);
        for (; row + SHORT_TILE_ROWS <= product.end_row; row += SHORT_TILE_ROWS)
            for (int strip = first; strip < end; strip += TILE_STRIPS)
                tile(&product, row, SHORT_TILE_ROWS, strip, TILE_STRIPS, end);
        for (; row < product.end_row; row++)
            tile(&product, row, 1, first, THIN_TILE_STRIPS, end);
    }
}
