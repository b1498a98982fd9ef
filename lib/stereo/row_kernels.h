/* Plain loops over a row, which the compiler vectorises for each instruction set. Sums keep their
 * order, so the results are the same everywhere. Part of kernel_table.h. */
#include <string.h>

#include "base/numeric.h"
#define T(i, v) (TUNE[i] != 0 ? TUNE[i] : (v))

enum { CHUNK = 256 }; /* pixels whose intermediate values are kept on the stack */

/* The means of blocks of 2 by 2; an odd last column stands alone. */
static void halve(const uint8_t *upper, const uint8_t *lower, int width, uint8_t *restrict half)
{
    for (int x = 0; x < width / 2; x++)
        half[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) >> 2;
    if (width % 2)
        half[width / 2] = (upper[width - 1] + lower[width - 1] + 1) >> 1;
}

/* The mean of 2 * radius + 1 lines. Opposite lines count as a pair, and only where they are in line
 * with the middle one to within `limit`: slopes stay true, and steps and holes stay sharp. */
static void smooth(const float *const *lines, int radius, float limit, int width,
                   float *restrict result)
{
    for (int x0 = 0; x0 < width; x0 += CHUNK) {
        int count = WS_MIN(CHUNK, width - x0);
        const float *middle = lines[radius] + x0;
        float sum[CHUNK], weight[CHUNK];
        for (int x = 0; x < count; x++) {
            sum[x] = 0;
            weight[x] = 1;
        }
        for (int i = 1; i <= radius; i++) {
            const float *before = lines[radius - i] + x0, *after = lines[radius + i] + x0;
            for (int x = 0; x < count; x++) {
                float bend = before[x] + after[x] - 2 * middle[x];
                bool in_line = fabsf(bend) < limit;
                sum[x] += in_line ? bend : 0;
                weight[x] += in_line ? 2.0f : 0;
            }
        }
        for (int x = 0; x < count; x++)
            result[x0 + x] = middle[x] + sum[x] / weight[x];
    }
}

/* Removes brightness, in which the cameras differ, and the finest detail, which interpolates badly.
 * It works along the row only, so a slanted surface is filtered alike in both views. The row is
 * padded by WS_MAX_RADIUS. */
static void band_pass(const uint8_t *padded, int width, int16_t *restrict texture)
{
    const uint8_t *p = padded + WS_MAX_RADIUS;
    for (int x = 0; x < width; x++)
        texture[x] = (int16_t)(4 * p[x] + (p[x - 1] + p[x + 1]) - (p[x - 2] + p[x + 2]) -
                               (p[x - 3] + p[x + 3]) - (p[x - 4] + p[x + 4]));
}

/* Each pixel's terms in the least squares for a change of disparity, which is pull / stiffness.
 * The gradient is the left image's alone: interpolated noise would draw matches to half pixels.
 * The textures can be read one pixel past either end. */
static void compare(const int16_t *left, const int16_t *right, const float *disparity, int width,
                    float *restrict pull, float *restrict stiffness)
{
    float noise = T(4, 400);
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
        for (int x = 0; x < count; x++)
            memcpy(pairs[x], right + column[x], sizeof pairs[x]);
        const int16_t *own = left + x0;
        for (int x = 0; x < count; x++) {
            float warped = (float)pairs[x][0] + fraction[x] * (float)(pairs[x][1] - pairs[x][0]);
            float error = warped - (float)own[x], slope = 0.5f * (float)(own[x + 1] - own[x - 1]);
            float weight = slope / (noise + slope * slope + error * error);
            weight = fraction[x] >= 0 ? weight : 0;
            pull[x0 + x] = weight * error;
            stiffness[x0 + x] = weight * slope;
        }
    }
}

/* The sum of 2 * radius + 1 lines. */
static void add_lines(const float *const *lines, int radius, int width, float *restrict sum)
{
    const float *first = lines[0], *second = lines[1], *third = lines[2];
    for (int x = 0; x < width; x++)
        sum[x] = first[x] + second[x] + third[x];
    for (int i = 3; i < 2 * radius; i += 2) {
        first = lines[i];
        second = lines[i + 1];
        for (int x = 0; x < width; x++)
            sum[x] += first[x] + second[x];
    }
}

static void correct(const float *start, const float *pull, const float *stiffness, float damping,
                    int width, float *restrict disparity)
{
    for (int x = 0; x < width; x++) {
        float change = pull[x] / (stiffness[x] + damping);
        disparity[x] = start[x] + WS_CLAMP(change, -1.0f, 1.0f);
    }
}
