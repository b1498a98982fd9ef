#include "stereo/refine.h"

#include <string.h>

#include "base/numeric.h"
#define T(i, v) (TUNE[i] != 0 ? TUNE[i] : (v))

enum { MAX_LINES = 2 * WS_MAX_RADIUS + 1, PADDING = 16 };

typedef struct {
    const ws_stereo_kernels *kernels;
    const ws_matcher_config *config;
    const ws_image *left, *right;
    ws_image *smooth, *disparity;
} refinement;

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
    for (int i = 1; i <= WS_MAX_RADIUS; i++)
        line[-i] = line[width - 1 + i] = value;
}

/* Lets a filter across lines run along one. */
static void shifted_lines(const float *line, int radius, const float **lines)
{
    for (int i = -radius; i <= radius; i++)
        lines[radius + i] = line + i;
}

static void smooth_rows(void *context, int first_row, int end_row, void *scratch)
{
    const refinement *job = context;
    const ws_image *map = job->disparity;
    int width = map->width, radius = job->config->smoothing_radius_px;
    float limit = job->config->smoothing_limit_px, *line = scratch_line(scratch, width, 0);
    const float *lines[MAX_LINES];
    pad_line(line, width, NAN);
    for (int y = first_row; y < end_row; y++) {
        int reach = WS_MIN((int)T(8, radius), WS_MIN(y, map->height - 1 - y));
        for (int i = -reach; i <= reach; i++)
            lines[reach + i] = ws_row_f32(map, y + i);
        job->kernels->smooth(lines, reach, limit, width, line);
        shifted_lines(line, radius, lines);
        job->kernels->smooth(lines, radius, limit, width, ws_row_f32(job->smooth, y));
    }
}

/* The scratch lines of correct_rows. The last rows' terms are kept in two rings. */
enum {
    PADDED_ROW,
    LEFT_TEXTURE,
    RIGHT_TEXTURE,
    COLUMN_SUM,
    PULL,
    STIFFNESS,
    PULL_RING,
    STIFFNESS_RING = PULL_RING + MAX_LINES,
    LINE_COUNT = STIFFNESS_RING + MAX_LINES,
};

static const int16_t *find_texture(const refinement *job, const ws_image *image, int y, int line,
                                   void *scratch)
{
    int width = image->width;
    const uint8_t *row = ws_row_u8(image, y);
    uint8_t *padded = (uint8_t *)scratch_line(scratch, width, PADDED_ROW);
    int16_t *texture = (int16_t *)scratch_line(scratch, width, line);
    memset(padded, row[0], WS_MAX_RADIUS);
    memcpy(padded + WS_MAX_RADIUS, row, width);
    memset(padded + WS_MAX_RADIUS + width, row[width - 1], WS_MAX_RADIUS);
    job->kernels->band_pass(padded, width, texture);
    texture[-1] = texture[0];
    texture[width] = texture[width - 1];
    return texture;
}

/* Puts the terms of row y, or none if it is outside the image, into a slot of the rings. */
static void compare_row(const refinement *job, int y, int slot, void *scratch)
{
    int width = job->left->width;
    float *pull = scratch_line(scratch, width, PULL_RING + slot);
    float *stiffness = scratch_line(scratch, width, STIFFNESS_RING + slot);
    if (y < 0 || y >= job->left->height) {
        memset(pull, 0, width * sizeof *pull);
        memset(stiffness, 0, width * sizeof *stiffness);
        return;
    }
    const int16_t *left = find_texture(job, job->left, y, LEFT_TEXTURE, scratch);
    const int16_t *right = find_texture(job, job->right, y, RIGHT_TEXTURE, scratch);
    job->kernels->compare(left, right, ws_row_f32(job->smooth, y), width, pull, stiffness);
}

static const float *sum_window(const refinement *job, int ring, int line, void *scratch)
{
    int width = job->left->width;
    int radius_x = job->config->window_radius_x_px, radius_y = job->config->window_radius_y_px;
    float *columns = scratch_line(scratch, width, COLUMN_SUM);
    float *sum = scratch_line(scratch, width, line);
    const float *lines[MAX_LINES];
    for (int i = 0; i <= 2 * radius_y; i++)
        lines[i] = scratch_line(scratch, width, ring + i);
    job->kernels->add_lines(lines, radius_y, width, columns);
    shifted_lines(columns, radius_x, lines);
    job->kernels->add_lines(lines, radius_x, width, sum);
    return sum;
}

static void correct_rows(void *context, int first_row, int end_row, void *scratch)
{
    const refinement *job = context;
    int width = job->left->width, radius = job->config->window_radius_y_px, rows = 2 * radius + 1;
    float damping = T(7, 0.03f) * (float)(rows * (2 * job->config->window_radius_x_px + 1));
    pad_line(scratch_line(scratch, width, COLUMN_SUM), width, 0);
    for (int y = first_row - 2 * radius; y < end_row; y++) {
        compare_row(job, y + radius, (y + 2 * radius) % rows, scratch);
        if (y < first_row)
            continue;
        const float *pull = sum_window(job, PULL_RING, PULL, scratch);
        const float *stiffness = sum_window(job, STIFFNESS_RING, STIFFNESS, scratch);
        job->kernels->correct(ws_row_f32(job->smooth, y), pull, stiffness, damping, width,
                              ws_row_f32(job->disparity, y));
    }
}

ws_status ws_refine_disparity(ws_workers *workers, const ws_matcher_config *config,
                              const ws_image *left, const ws_image *right, ws_image *smooth,
                              ws_image *disparity)
{
    refinement job = {workers->kernels, config, left, right, smooth, disparity};
    size_t scratch_size = LINE_COUNT * line_pitch(left->width) * sizeof(float);
    WS_TRY(ws_image_reshape(smooth, left->width, left->height, 1, WS_F32));
    WS_TRY(ws_workers_run_bands(workers, left->height, scratch_size, smooth_rows, &job));
    return ws_workers_run_bands(workers, left->height, scratch_size, correct_rows, &job);
}
