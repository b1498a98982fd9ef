#include "stereo/refine.h"

#include <string.h>

#include "base/numeric.h"

enum { PADDING = 32 };
_Static_assert(PADDING >= WS_SMOOTHING_PAIRS * WS_MAX_SMOOTHING_STRIDE, "smoothing reads further");

/* Scratch memory is cut into lines of this many floats, with padding at both ends. */
static size_t line_pitch(int width)
{
    return (size_t)(width / PADDING + 3) * PADDING;
}

static float *scratch_line(void *scratch, int width, int index)
{
    return (float *)scratch + index * line_pitch(width) + PADDING;
}

static void pad_line(float *line, int width, float value)
{
    for (int i = 1; i <= PADDING; i++)
        line[-i] = line[width - 1 + i] = value;
}

typedef struct {
    const ws_stereo_kernels *kernels;
    ws_smoothing smoothing;
    const ws_image *map;
    ws_image *smooth;
} smoothing_job;

static void smooth_rows(void *context, int first_row, int end_row, void *scratch)
{
    const smoothing_job *job = context;
    ws_smoothing how = job->smoothing;
    int width = job->map->width;
    float *line = scratch_line(scratch, width, 0);
    pad_line(line, width, NAN);
    for (int y = first_row; y < end_row; y++) {
        bool inside = WS_MIN(y, job->map->height - 1 - y) >= WS_SMOOTHING_PAIRS;
        job->kernels->smooth(ws_row_f32(job->map, y), inside ? width : 0, how.limit_px, INFINITY,
                             width, line);
        job->kernels->smooth(line, how.stride_x, how.limit_px, how.span_px, width,
                             ws_row_f32(job->smooth, y));
    }
}

ws_status ws_smooth_disparity(ws_workers *workers, ws_smoothing smoothing, const ws_image *map,
                              ws_image *smooth)
{
    smoothing_job job = {workers->kernels, smoothing, map, smooth};
    WS_TRY(ws_image_reshape(smooth, map->width, map->height, 1, WS_F32));
    return ws_workers_run_bands(workers, map->height, line_pitch(map->width) * sizeof(float),
                                smooth_rows, &job);
}

typedef struct {
    const ws_stereo_kernels *kernels;
    const ws_image *left, *right, *smooth;
    float damping;
    ws_image *refined;
} refinement;

/* The scratch lines of refine_rows. The last are a ring of the terms of the window's rows. */
enum { PADDED_ROW, LEFT_TEXTURE, RIGHT_TEXTURE, SUMS, RING, LINE_COUNT = RING + WS_WINDOW_HEIGHT };

static const int16_t *find_texture(const refinement *job, const ws_image *image, int y, int line,
                                   void *scratch)
{
    int width = image->width;
    const uint8_t *row = ws_row_u8(image, y);
    uint8_t *padded = (uint8_t *)scratch_line(scratch, width, PADDED_ROW);
    int16_t *texture = (int16_t *)scratch_line(scratch, width, line);
    memset(padded - PADDING, row[0], PADDING);
    memcpy(padded, row, width);
    memset(padded + width, row[width - 1], PADDING);
    job->kernels->band_pass(padded, width, texture);
    texture[-1] = texture[0];
    texture[width] = texture[width - 1];
    return texture;
}

static void compare_row(const refinement *job, int y, void *scratch, ws_terms *terms)
{
    int width = job->left->width;
    if (y < 0 || y >= job->left->height) {
        memset(terms, 0, width * sizeof *terms);
        return;
    }
    const int16_t *left = find_texture(job, job->left, y, LEFT_TEXTURE, scratch);
    const int16_t *right = find_texture(job, job->right, y, RIGHT_TEXTURE, scratch);
    job->kernels->compare(left, right, ws_row_f32(job->smooth, y), width, terms);
}

static void refine_rows(void *context, int first_row, int end_row, void *scratch)
{
    const refinement *job = context;
    int width = job->left->width;
    ws_terms *ring[WS_WINDOW_HEIGHT], *sums = (ws_terms *)scratch_line(scratch, width, SUMS);
    for (int i = 0; i < WS_WINDOW_HEIGHT; i++)
        ring[i] = (ws_terms *)scratch_line(scratch, width, RING + i);
    memset(sums - PADDING, 0, line_pitch(width) * sizeof *sums);
    for (int y = first_row - WS_WINDOW_HEIGHT + 1; y < end_row; y++) {
        compare_row(job, y + WS_WINDOW_HEIGHT / 2, scratch,
                    ring[(y + WS_WINDOW_HEIGHT) % WS_WINDOW_HEIGHT]);
        if (y >= first_row)
            job->kernels->correct(ws_row_f32(job->smooth, y), ring, job->damping, width, sums,
                                  ws_row_f32(job->refined, y));
    }
}

ws_status ws_refine_disparity(ws_workers *workers, const ws_image *left, const ws_image *right,
                              const ws_image *smooth, float damping, ws_image *refined)
{
    refinement job = {workers->kernels, left, right, smooth, damping, refined};
    size_t scratch_size = LINE_COUNT * line_pitch(left->width) * sizeof(float);
    WS_TRY(ws_image_reshape(refined, left->width, left->height, 1, WS_F32));
    return ws_workers_run_bands(workers, left->height, scratch_size, refine_rows, &job);
}

typedef struct {
    const ws_image *half;
    ws_image *map;
} doubling;

WS_VECTORISED static void double_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const doubling *job = context;
    size_t width = job->map->width;
    for (int y = first_row; y < end_row; y++) {
        const float *restrict half = ws_row_f32(job->half, y / 2);
        float *restrict row = ws_row_f32(job->map, y);
        for (size_t x = 0; x < width / 2; x++)
            row[2 * x] = row[2 * x + 1] = 2 * half[x];
        row[width - 1] = 2 * half[(width - 1) / 2];
    }
}

ws_status ws_double_disparity(ws_workers *workers, const ws_image *half, int width, int height,
                              ws_image *map)
{
    doubling job = {half, map};
    WS_TRY(ws_image_reshape(map, width, height, 1, WS_F32));
    return ws_workers_run_bands(workers, height, 0, double_rows, &job);
}
