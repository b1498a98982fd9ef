#include "ground/picture.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

enum { BLOCK_CELLS = 16, MAX_SAMPLES_A_SIDE = 5 };
static const float SAMPLE_SPACING_PX = 3;
/* Added to grey levels before ratios are taken, so that noise in the dark is not a contrast. */
static const float DARK_LEVEL = 12;

/* A block of cells in the image: the point at (u, v), from 0 to 1 across and down the block, is
 * corner + u * across + v * (down + u * twist). */
typedef struct {
    float corner[2], across[2], down[2], twist[2];
} block;

/* Where in a block its cells start, and their size. */
typedef struct {
    float u[BLOCK_CELLS], v[BLOCK_CELLS];
    float width, height;
} cell_layout;

static inline float block_point(const block *at, int axis, float u, float v)
{
    return at->corner[axis] + u * at->across[axis] + v * (at->down[axis] + u * at->twist[axis]);
}

/* Red in the lowest byte, then green and blue. */
static inline int32_t load_pixel(const uint8_t *pixel)
{
    return (int32_t)(pixel[0] | pixel[1] << 8 | pixel[2] << 16 | (uint32_t)pixel[3] << 24);
}

/* Adds, for each cell, 256 times the colour at one place in it. */
static inline void add_samples(const ws_image *rgb, const block *at, const cell_layout *cells,
                               float shift_u, float shift_v, int32_t sums[3][BLOCK_CELLS])
{
    int32_t offsets[BLOCK_CELLS], right[BLOCK_CELLS], down[BLOCK_CELLS], around[4][BLOCK_CELLS];
    int32_t stride = rgb->width * 3;
    for (int i = 0; i < BLOCK_CELLS; i++) {
        float u = cells->u[i] + shift_u, v = cells->v[i] + shift_v;
        int32_t x = (int32_t)(16 * block_point(at, 0, u, v));
        int32_t y = (int32_t)(16 * block_point(at, 1, u, v));
        offsets[i] = (y >> 4) * stride + (x >> 4) * 3;
        right[i] = x & 15;
        down[i] = y & 15;
    }
    for (int i = 0; i < BLOCK_CELLS; i++) {
        const uint8_t *pixel = (const uint8_t *)rgb->data + offsets[i];
        around[0][i] = load_pixel(pixel);
        around[1][i] = load_pixel(pixel + 3);
        around[2][i] = load_pixel(pixel + stride);
        around[3][i] = load_pixel(pixel + stride + 3);
    }
    for (int i = 0; i < BLOCK_CELLS; i++) {
        int32_t both = right[i] * down[i];
        const int32_t weights[4] = {256 - 16 * (right[i] + down[i]) + both, 16 * right[i] - both,
                                    16 * down[i] - both, both};
        uint32_t red_blue = 0, green = 0;
        for (int k = 0; k < 4; k++) {
            red_blue += (uint32_t)weights[k] * (around[k][i] & 0xFF00FF);
            green += (uint32_t)weights[k] * (around[k][i] & 0xFF00);
        }
        sums[0][i] += (int32_t)(red_blue & 0xFFFF);
        sums[1][i] += (int32_t)(green >> 8);
        sums[2][i] += (int32_t)(red_blue >> 16);
    }
}

static inline int samples_over(const float side[2], float share)
{
    float length_px = share * sqrtf(side[0] * side[0] + side[1] * side[1]);
    return (int)WS_MIN(length_px / SAMPLE_SPACING_PX + 1, MAX_SAMPLES_A_SIDE);
}

WS_VECTORISED static void average_cells(const ws_image *rgb, const block *at,
                                        const cell_layout *cells, float colors[3][BLOCK_CELLS])
{
    int across = samples_over(at->across, cells->width),
        down = samples_over(at->down, cells->height);
    float step_u = cells->width / (float)across, step_v = cells->height / (float)down;
    int32_t sums[3][BLOCK_CELLS] = {{0}};
    for (int y = 0; y < down; y++)
        for (int x = 0; x < across; x++)
            add_samples(rgb, at, cells, ((float)x + 0.5f) * step_u, ((float)y + 0.5f) * step_v,
                        sums);
    float share = 1.0f / (float)(256 * across * down);
    for (int channel = 0; channel < 3; channel++)
        for (int i = 0; i < BLOCK_CELLS; i++)
            colors[channel][i] = DARK_LEVEL + share * (float)sums[channel][i];
}

static void hide_body(const ws_mono_view *view, const block *at, const cell_layout *cells,
                      float colors[3][BLOCK_CELLS])
{
    for (int i = 0; i < BLOCK_CELLS; i++) {
        float u = cells->u[i] + cells->width / 2, v = cells->v[i] + cells->height / 2;
        if (ws_mono_view_on_body(view, block_point(at, 0, u, v), block_point(at, 1, u, v)))
            colors[0][i] = NAN;
    }
}

/* `top` and `bottom` each point at two corners. False if the block is not seen well enough. */
static bool sample_block(const ws_mono_view *view, const ws_ground_grid *grid,
                         const cell_layout *cells, const ws_vec2 *top, const ws_vec2 *bottom,
                         float colors[3][BLOCK_CELLS])
{
    ws_vec2 across = ws_vec2_sub(top[1], top[0]), down = ws_vec2_sub(bottom[0], top[0]);
    ws_vec2 twist = ws_vec2_sub(ws_vec2_sub(bottom[1], bottom[0]), across);
    if (isnan(twist.x) || fabs(ws_vec2_cross(across, down)) * cells->width <
                              grid->min_cell_width_px * ws_vec2_length(down))
        return false;
    block at = {{top->x, top->y}, {across.x, across.y}, {down.x, down.y}, {twist.x, twist.y}};
    average_cells(view->rgb, &at, cells, colors);
    if (view->body)
        hide_body(view, &at, cells, colors);
    return true;
}

/* Leaves red, green and blue in the three planes, and NaN in the red of what is unseen. */
static void sample_blocks(const ws_mono_view *view, const ws_ground_grid *grid,
                          ws_ground_picture *picture)
{
    int width = grid->block_width, height = BLOCK_CELLS / width, columns = grid->width / width + 1;
    cell_layout cells = {.width = 1.0f / (float)width, .height = 1.0f / (float)height};
    for (int i = 0; i < BLOCK_CELLS; i++) {
        div_t place = div(i, width);
        cells.u[i] = (float)place.rem * cells.width;
        cells.v[i] = (float)place.quot * cells.height;
    }
    const ws_vec2 *top = picture->corners.items;
    for (int y = 0; y < grid->height; y += height, top++)
        for (int x = 0; x < grid->width; x += width, top++) {
            float colors[3][BLOCK_CELLS];
            if (!sample_block(view, grid, &cells, top, top + columns, colors))
                for (int i = 0; i < BLOCK_CELLS; i++)
                    colors[0][i] = colors[1][i] = colors[2][i] = NAN;
            for (int plane = 0; plane < 3; plane++)
                for (int row = 0; row < height; row++) {
                    float *target = ws_row_f32(&picture->planes[plane], y + row) + x;
                    for (int i = 0; i < width; i += WS_GROUND_BLOCK_STEP)
                        memcpy(target + i, &colors[plane][row * width + i],
                               WS_GROUND_BLOCK_STEP * sizeof *target);
                }
        }
}

/* The natural logarithm to 1e-4, in a form that vectorises. NaN stays NaN. */
static inline float quick_log(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float exponent = (float)((bits >> 23) - 127), mantissa;
    bits = (bits & 0x7FFFFF) | 0x3F800000;
    memcpy(&mantissa, &bits, sizeof bits);
    float t = (mantissa - 1) / (mantissa + 1), s = t * t;
    return exponent * (float)M_LN2 + t * (2 + s * (0.6667f + s * 0.435f)) + 0 * value;
}

WS_VECTORISED static void convert_colors(float *restrict red_to_lightness,
                                         float *restrict green_to_yellowness,
                                         float *restrict blue_to_redness, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float red = quick_log(red_to_lightness[i]), green = quick_log(green_to_yellowness[i]);
        float blue = quick_log(blue_to_redness[i]);
        red_to_lightness[i] = (red + green) / 2;
        green_to_yellowness[i] = (red + green) / 2 - blue;
        blue_to_redness[i] = red - green;
    }
}

static ws_status project_corners(const ws_mono_view *view, const ws_ground_grid *grid,
                                 ws_polyline *corners)
{
    corners->count = 0;
    for (int y = 0; y <= grid->height; y += BLOCK_CELLS / grid->block_width)
        for (int x = 0; x <= grid->width; x += grid->block_width) {
            ws_vec2 ground = grid->ground_at(grid->context, x - 0.5, y - 0.5), pixel;
            bool seen = ws_mono_view_project(view, (ws_vec3){ground.x, ground.y, 0}, &pixel);
            WS_TRY(WS_PUSH(corners, seen ? pixel : (ws_vec2){NAN, NAN}));
        }
    return WS_OK;
}

ws_status ws_ground_picture_take(const ws_mono_view *view, const ws_ground_grid *grid,
                                 ws_ground_picture *picture)
{
    int step = grid->block_width;
    if (step <= 0 || step % WS_GROUND_BLOCK_STEP || BLOCK_CELLS % step || grid->width % step ||
        grid->height % (BLOCK_CELLS / step))
        return ws_fail(WS_ERR_ARGUMENT, "a grid must be a whole number of blocks");
    ws_image *planes = picture->planes;
    for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
        WS_TRY(ws_image_reshape(&planes[plane], grid->width, grid->height, 1, WS_F32));
    WS_TRY(project_corners(view, grid, &picture->corners));
    sample_blocks(view, grid, picture);
    convert_colors(planes[0].data, planes[1].data, planes[2].data, ws_image_pixels(planes));
    return WS_OK;
}

ws_status ws_ground_picture_to_rgb(const ws_ground_picture *picture, ws_image *rgb)
{
    const ws_image *planes = picture->planes;
    WS_TRY(ws_image_reshape(rgb, planes->width, planes->height, 3, WS_U8));
    uint8_t *sample = rgb->data;
    for (size_t i = 0; i < ws_image_pixels(planes); i++) {
        float lightness = ws_image_sample(&planes[WS_LIGHTNESS], i);
        float redness = ws_image_sample(&planes[WS_REDNESS], i);
        float logs[3] = {lightness + redness / 2, lightness - redness / 2,
                         lightness - ws_image_sample(&planes[WS_YELLOWNESS], i)};
        for (int channel = 0; channel < 3; channel++) {
            float level = expf(logs[channel]) - DARK_LEVEL + 0.5f;
            *sample++ = (uint8_t)WS_CLAMP(level, 0, 255);
        }
    }
    return WS_OK;
}

void ws_ground_picture_release(ws_ground_picture *picture)
{
    for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
        ws_image_release(&picture->planes[plane]);
    WS_RELEASE(&picture->corners);
}
