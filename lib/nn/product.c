#include "nn/product.h"

#include "base/numeric.h"

/* Threads get strips in multiples of this, which fill the kernels' tiles. */
enum { STRIPS_TOGETHER = 6 };

static void choose_kernel(ws_cpu cpu, ws_product *product)
{
    switch (cpu) {
#if defined(__x86_64__)
    case WS_CPU_AVX512:
        product->kernel = ws_product_avx512;
        product->lanes = 16;
        break;
    case WS_CPU_AVX2:
        product->kernel = ws_product_avx2;
        product->lanes = 8;
        break;
#endif
    default:
        product->kernel = ws_product_scalar;
        product->lanes = 4;
    }
}

ws_status ws_product_cut_lines(const ws_step *step, int lines, int width, ws_product *product)
{
    int lanes = product->lanes;
    product->strip_count = lines * ((width + lanes - 1) / lanes);
    WS_TRY(WS_STORE_NEW(step->store, product->strips, product->strip_count));
    ws_strip *strip = product->strips;
    for (int line = 0; line < lines; line++)
        for (int x = 0; x < width; x += lanes)
            *strip++ = (ws_strip){x, line * width + x, WS_MIN(lanes, width - x)};
    product->result_row_stride = (ptrdiff_t)lines * width;
    return WS_OK;
}

ws_status ws_product_prepare(const ws_step *step, int depth, int width, ws_product *product)
{
    *product = (ws_product){.depth = depth, .weight_row_stride = depth, .weight_depth_stride = 1};
    choose_kernel(step->cpu, product);
    WS_TRY(WS_STORE_NEW(step->store, product->offsets, depth));
    for (int k = 0; k < depth; k++)
        product->offsets[k] = k * width;
    return ws_product_cut_lines(step, 1, width, product);
}

static void run_strips(const void *context, int first, int end, int worker)
{
    (void)worker;
    const ws_product *product = context;
    product->kernel(product, first * STRIPS_TOGETHER,
                    WS_MIN(end * STRIPS_TOGETHER, product->strip_count));
}

void ws_product_run(const ws_step *step, const ws_product *product)
{
    double cost = (double)(product->end_row - product->first_row) * product->depth *
                  STRIPS_TOGETHER * product->lanes;
    ws_step_share(step, (product->strip_count + STRIPS_TOGETHER - 1) / STRIPS_TOGETHER, cost,
                  run_strips, product);
}
