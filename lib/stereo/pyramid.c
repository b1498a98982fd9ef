#include "stereo/pyramid.h"

#include "base/numeric.h"

void ws_pyramid_start(ws_pyramid *pyramid, const ws_image *left, const ws_image *right)
{
    pyramid->levels[0].left = left;
    pyramid->levels[0].right = right;
    pyramid->count = 1;
}

static ws_status halve(const ws_stereo_kernels *kernels, const ws_image *image, ws_image *half)
{
    WS_TRY(ws_image_reshape(half, (image->width + 1) / 2, (image->height + 1) / 2, 1, WS_U8));
    for (int y = 0; y < half->height; y++) {
        const uint8_t *lower = ws_row_u8(image, WS_MIN(2 * y + 1, image->height - 1));
        kernels->halve(ws_row_u8(image, 2 * y), lower, image->width, ws_row_u8(half, y));
    }
    return WS_OK;
}

ws_status ws_pyramid_reach(ws_pyramid *pyramid, const ws_stereo_kernels *kernels, int index)
{
    for (; pyramid->count <= index; pyramid->count++) {
        ws_level *level = &pyramid->levels[pyramid->count], *finer = level - 1;
        WS_TRY(halve(kernels, finer->left, &level->halved[0]));
        WS_TRY(halve(kernels, finer->right, &level->halved[1]));
        level->left = &level->halved[0];
        level->right = &level->halved[1];
    }
    return WS_OK;
}

void ws_pyramid_release(ws_pyramid *pyramid)
{
    for (ws_level *level = pyramid->levels; level < pyramid->levels + WS_MAX_LEVELS; level++) {
        ws_image_release(&level->left_map);
        ws_image_release(&level->right_map);
        ws_image_release(&level->halved[0]);
        ws_image_release(&level->halved[1]);
    }
}
