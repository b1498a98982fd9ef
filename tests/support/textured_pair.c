#include "support/textured_pair.h"

#include "base/numeric.h"
#include "base/random.h"

/* From -1 to 1. */
static double lattice(int64_t x, int64_t y, int layer)
{
    uint64_t place = ((uint64_t)x * 65599 + (uint64_t)y) * 8 + (uint64_t)layer;
    return (double)(ws_hash(place) >> 40) * 0x1p-23 - 1;
}

static double value_noise(double x, double y, int layer)
{
    int64_t column = (int64_t)floor(x), row = (int64_t)floor(y);
    double u = x - floor(x), v = y - floor(y);
    u *= u * (3 - 2 * u);
    v *= v * (3 - 2 * v);
    double upper = (1 - u) * lattice(column, row, layer) + u * lattice(column + 1, row, layer);
    double lower =
        (1 - u) * lattice(column, row + 1, layer) + u * lattice(column + 1, row + 1, layer);
    return (1 - v) * upper + v * lower;
}

static uint8_t shade(double x, double y, double noise)
{
    double gray =
        128 + 25 * value_noise(x / 2.3, y / 2.3, 0) + 40 * value_noise(x / 8.7, y / 8.7, 1) + noise;
    return (uint8_t)WS_CLAMP(gray + 0.5, 0, UINT8_MAX);
}

ws_status textured_pair_make(pair_recipe recipe, textured_pair *pair)
{
    WS_TRY(ws_image_reshape(&pair->left, recipe.width, recipe.height, 1, WS_U8));
    WS_TRY(ws_image_reshape(&pair->right, recipe.width, recipe.height, 1, WS_U8));
    for (int y = 0; y < recipe.height; y++) {
        for (int x = 0; x < recipe.width; x++) {
            ws_row_u8(&pair->left, y)[x] =
                shade(x - recipe.disparity(x, y), y, recipe.noise * lattice(x, y, 2));
            ws_row_u8(&pair->right, y)[x] =
                shade(x, y - recipe.row_offset_px, recipe.noise * lattice(x, y, 3));
        }
    }
    return WS_OK;
}

void textured_pair_release(textured_pair *pair)
{
    ws_image_release(&pair->left);
    ws_image_release(&pair->right);
}
