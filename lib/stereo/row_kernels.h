/* Plain loops over a row, which the compiler vectorises for each instruction set. Sums keep their
 * order, so the results are the same everywhere. Part of kernel_table.h. */
#include <string.h>

#include "base/numeric.h"
#include "stereo/kernels.h"

enum { CHUNK = 256 };      /* pixels whose intermediate values are kept on the stack */
enum { TERM_SCALE = 512 }; /* terms are at most 1, and a window's sum must fit 16 bits */
_Static_assert(TERM_SCALE <= INT16_MAX / WS_WINDOW_WIDTH / WS_WINDOW_HEIGHT, "sums overflow");

/* Squared texture below which a pixel loses its say; above it, all pixels count alike. */
static const float TEXTURE_NOISE = 400;
static const float MAX_CORRECTION_PX = 1;

/* The means of blocks of 2 by 2; an odd last column stands alone. */
static void halve(const uint8_t *upper, const uint8_t *lower, int width, uint8_t *restrict half)
{
    for (size_t x = 0; x < (size_t)width / 2; x++)
        half[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2;
    if (width % 2)
        half[width / 2] = (upper[width - 1] + lower[width - 1] + 1) >> 1;
}

/* A mean over pixels `stride` apart. Opposite ones count as a pair, and only where they are in line
 * with the middle one to within `limit`, and with each other to within `span`: slopes stay true,
 * and steps and holes stay sharp. */
static void smooth(const float *row, ptrdiff_t stride, float limit, float span, int width,
                   float *restrict result)
{
    for (int x = 0; x < width; x++) {
        float sum = 0, weight = 1;
        for (int i = 1; i <= WS_SMOOTHING_PAIRS; i++) {
            float before = row[x - i * stride], after = row[x + i * stride];
            float bend = before + after - 2 * row[x];
            bool in_line = (fabsf(bend) < limit) & (fabsf(after - before) < span);
            sum += in_line ? bend : 0;
            weight += in_line ? 2.0f : 0;
        }
        result[x] = row[x] + sum / weight;
    }
}

/* Removes brightness, in which the cameras differ, and the finest detail, which interpolates badly.
 * It works along the row only, so a slanted surface is filtered alike in both views. Reads four
 * pixels past either end. */
static void band_pass(const uint8_t *row, int width, int16_t *restrict texture)
{
    for (int x = 0; x < width; x++)
        texture[x] = (int16_t)(4 * row[x] + (row[x - 1] + row[x + 1]) - (row[x - 2] + row[x + 2]) -
                               (row[x - 3] + row[x + 3]) - (row[x - 4] + row[x + 4]));
}

/* Each pixel's terms, from the textures, which are read one pixel past either end. The gradient is
 * the left image's alone: that of interpolated noise would draw matches to half pixels. */
static void compare(const int16_t *left, const int16_t *right, const float *disparity, int width,
                    ws_terms *restrict terms)
{
    for (int x0 = 0; x0 < width; x0 += CHUNK) {
        int count = WS_MIN(CHUNK, width - x0), column[CHUNK];
        float fraction[CHUNK], last = (float)(width - 1);
        int16_t pairs[CHUNK][2];
        for (int x = 0; x < count; x++) {
            float partner = (float)(x0 + x) - disparity[x0 + x];
            float inside = WS_CLAMP(partner, 0.0f, last);
            column[x] = (int)inside;
            fraction[x] = partner == inside ? inside - (float)column[x] : -1;
        }
#pragma GCC unroll 8
        for (int x = 0; x < count; x++)
            memcpy(pairs[x], right + column[x], sizeof pairs[x]);
        const int16_t *own = left + x0;
        for (int x = 0; x < count; x++) {
            float first = pairs[x][0], second = pairs[x][1];
            float error = first + fraction[x] * (second - first) - (float)own[x];
            float slope = 0.5f * (float)(int16_t)(own[x + 1] - own[x - 1]);
            float weight = TERM_SCALE * slope / (TEXTURE_NOISE + slope * slope + error * error);
            weight = fraction[x] >= 0 ? weight : 0;
            terms[x0 + x] = (ws_terms){(int16_t)(weight * error), (int16_t)(weight * slope)};
        }
    }
}

/* Adds up the window's `rows` of terms, and takes the step. `sums` is a line with zeros around. */
static void correct(const float *start, ws_terms *const *rows, float damping, int width,
                    ws_terms *restrict sums, float *restrict result)
{
    for (int x = 0; x < width; x++) {
        ws_terms sum = {0};
        for (int i = 0; i < WS_WINDOW_HEIGHT; i++)
            sum = ws_terms_add(sum, rows[i][x]);
        sums[x] = sum;
    }
    float inertia = damping * WS_WINDOW_WIDTH * WS_WINDOW_HEIGHT * TERM_SCALE;
    for (int x0 = 0; x0 < width; x0 += CHUNK) {
        int count = WS_MIN(CHUNK, width - x0);
        ws_terms window[CHUNK];
        for (int x = 0; x < count; x++) {
            ws_terms sum = {0};
            for (int i = -WS_WINDOW_WIDTH / 2; i <= WS_WINDOW_WIDTH / 2; i++)
                sum = ws_terms_add(sum, sums[x0 + x + i]);
            window[x] = sum;
        }
        for (int x = 0; x < count; x++) {
            float change = (float)window[x].pull / ((float)window[x].stiffness + inertia);
            result[x0 + x] =
                start[x0 + x] + WS_CLAMP(change, -MAX_CORRECTION_PX, MAX_CORRECTION_PX);
        }
    }
}
