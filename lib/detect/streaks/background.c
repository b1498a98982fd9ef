/* Background and noise from clipped statistics in a mesh of cells, as in SExtractor (Bertin and
 * Arnouts 1996). A median over neighbouring cells removes what a trail or a large star leaves. */
#include <float.h>
#include <string.h>

#include "base/cpu.h"
#include "detect/streaks/steps.h"

enum {
    ROUGH_PASSES = 7,
    FINE_PASSES = 2,
    ROUGH_ROW_STEP = 4,
    NOISE_CELL_PX = 32,
    TAPS = 5,
    SCRATCH_ROWS = TAPS + 2
};

/* In mean absolute deviations; clipping Gaussian noise there leaves this many to a sigma. */
static const float CLIP_AT = 3.2f, DEVIATIONS_PER_SIGMA = 1.33f;
/* The rough passes clip harder, to get down to the sky between crowded stars. */
static const float ROUGH_CLIP_AT = 2.5f;
/* Flat patches, saturated or padded, are given this share of the image's usual noise. */
static const float MIN_NOISE_SHARE = 0.5f;

/* Sums are kept by column, since those vectorise. */
typedef struct {
    float *restrict centre, *restrict limit, *restrict count, *restrict sum, *restrict deviation;
} columns;

WS_VECTORISED static void add_row(const float *restrict row, int width, columns c)
{
    for (int x = 0; x < width; x++) {
        float offset = row[x] - c.centre[x];
        bool kept = fabsf(offset) <= c.limit[x];
        offset = kept ? offset : 0;
        c.count[x] += kept ? 1.0f : 0.0f;
        c.sum[x] += offset;
        c.deviation[x] += fabsf(offset);
    }
}

/* Cells are stretched a little so that they fill a side. */
static int cell_start(int cell, int cells, int side)
{
    return (int)((long)cell * side / cells);
}

static void update_cell(columns c, int from, int to, float clip_at, float *mean, float *sigma)
{
    float count = 0, sum = 0, deviation = 0;
    for (int x = from; x < to; x++) {
        count += c.count[x];
        sum += c.sum[x];
        deviation += c.deviation[x];
    }
    if (count == 0)
        return;
    *mean = c.centre[from] + sum / count;
    *sigma = DEVIATIONS_PER_SIGMA * deviation / count;
    for (int x = from; x < to; x++) {
        c.centre[x] = *mean;
        c.limit[x] = clip_at > 0 ? clip_at * deviation / count : FLT_MAX;
    }
}

static void measure_band(ws_sky_mesh *mesh, const ws_image *image, int band)
{
    size_t width = (size_t)image->width;
    float *rows = mesh->rows.items;
    columns c = {rows, rows + width, rows + 2 * width, rows + 3 * width, rows + 4 * width};
    for (size_t x = 0; x < width; x++) {
        c.centre[x] = 0;
        c.limit[x] = FLT_MAX;
    }
    int across = mesh->mean.width, down = mesh->mean.height;
    int top = cell_start(band, down, image->height),
        end = cell_start(band + 1, down, image->height);
    for (int pass = 0; pass < ROUGH_PASSES + FINE_PASSES; pass++) {
        float clip_at = pass == 0 ? 0 : pass < ROUGH_PASSES - 1 ? ROUGH_CLIP_AT : CLIP_AT;
        memset(c.count, 0, 3 * width * sizeof *rows);
        for (int y = top; y < end; y += pass < ROUGH_PASSES ? ROUGH_ROW_STEP : 1)
            add_row(ws_row_f32(image, y), image->width, c);
        for (int cell = 0; cell < across; cell++)
            update_cell(c, cell_start(cell, across, image->width),
                        cell_start(cell + 1, across, image->width), clip_at,
                        ws_row_f32(&mesh->mean, band) + cell,
                        ws_row_f32(&mesh->sigma, band) + cell);
    }
}

/* A cell without a finite pixel is NaN. */
static ws_status measure_cells(ws_sky_mesh *mesh, const ws_image *image, int cell_px)
{
    int across = WS_MAX(image->width / cell_px, 1), down = WS_MAX(image->height / cell_px, 1);
    WS_TRY(ws_image_reshape(&mesh->mean, across, down, 1, WS_F32));
    WS_TRY(ws_image_reshape(&mesh->sigma, across, down, 1, WS_F32));
    ws_image_fill(&mesh->mean, NAN);
    ws_image_fill(&mesh->sigma, NAN);
    for (int band = 0; band < down; band++)
        measure_band(mesh, image, band);
    return WS_OK;
}

static ws_status median_filter(ws_image *cells, ws_image *spare)
{
    WS_TRY(ws_image_reshape(spare, cells->width, cells->height, 1, WS_F32));
    for (int y = 0; y < cells->height; y++)
        for (int x = 0; x < cells->width; x++) {
            float near[9];
            size_t count = 0;
            for (int k = 0; k < 9; k++) {
                const float *row = ws_row_f32(cells, WS_CLAMP(y + k / 3 - 1, 0, cells->height - 1));
                near[count] = row[WS_CLAMP(x + k % 3 - 1, 0, cells->width - 1)];
                count += isfinite(near[count]) != 0;
            }
            ws_row_f32(spare, y)[x] = ws_median(near, count);
        }
    ws_image_swap(cells, spare);
    return WS_OK;
}

WS_VECTORISED static void fill_ramp(float *row, int count, float start, float slope)
{
    for (int x = 0; x < count; x++)
        row[x] = start + slope * (float)x;
}

/* Bilinear between the cells' centres. Beyond them it is level, or else `sloping` on. */
static void expand_row(const ws_image *cells, const ws_image *image, int y, bool sloping,
                       float *row)
{
    float place = ((float)y + 0.5f) * (float)cells->height / (float)image->height - 0.5f;
    int upper = WS_CLAMP((int)place, 0, WS_MAX(cells->height - 2, 0));
    float down = sloping ? place - (float)upper : WS_CLAMP(place - (float)upper, 0, 1);
    const float *top = ws_row_f32(cells, upper);
    const float *bottom = ws_row_f32(cells, WS_MIN(upper + 1, cells->height - 1));
    float pitch = (float)image->width / (float)cells->width;
    for (int cell = -1, x = 0; cell < cells->width; cell++) {
        int left = WS_CLAMP(cell, 0, WS_MAX(cells->width - 1 - sloping, 0));
        int right = WS_MIN(sloping ? left + 1 : cell + 1, cells->width - 1);
        float a = top[left] + down * (bottom[left] - top[left]);
        float slope = (top[right] + down * (bottom[right] - top[right]) - a) / pitch;
        int end = WS_MIN((int)(((float)cell + 1.5f) * pitch), image->width);
        fill_ramp(row + x, end - x, a + slope * ((float)x + 0.5f - ((float)left + 0.5f) * pitch),
                  slope);
        x = end;
    }
}

/* `row` holds the background, and has room for two more values at each end. */
WS_VECTORISED static void subtract_and_smooth(const float *pixels, int width, float *restrict row,
                                              float *restrict smooth)
{
    for (int x = 0; x < width; x++) {
        float excess = pixels[x] - row[x];
        row[x] = fabsf(excess) <= FLT_MAX / 1024 ? excess : 0;
    }
    row[-2] = row[-1] = row[width] = row[width + 1] = 0;
    for (int x = 0; x < width; x++)
        smooth[x] = row[x - 2] + row[x + 2] + 4 * (row[x - 1] + row[x + 1]) + 6 * row[x];
}

WS_VECTORISED static void smooth_down(const float *const rows[TAPS], int width, float *restrict out)
{
    const float *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3], *e = rows[4];
    for (int x = 0; x < width; x++)
        out[x] = (a[x] + e[x] + 4 * (b[x] + d[x]) + 6 * c[x]) / 256;
}

/* A few rows at a time, so that it needs no second image. */
static void remove_background(ws_sky_mesh *mesh, const ws_image *pixels, ws_image *excess)
{
    size_t width = (size_t)pixels->width;
    float *ring = mesh->rows.items, *row = ring + TAPS * width + 2;
    memset(ring, 0, TAPS * width * sizeof *ring);
    for (int y = 0; y < pixels->height + TAPS / 2; y++) {
        float *newest = ring + y % TAPS * width;
        if (y < pixels->height) {
            expand_row(&mesh->mean, pixels, y, true, row);
            subtract_and_smooth(ws_row_f32(pixels, y), pixels->width, row, newest);
        } else {
            memset(newest, 0, width * sizeof *ring);
        }
        const float *rows[TAPS];
        for (int k = 0; k < TAPS; k++)
            rows[k] = ring + (y + 1 + k) % TAPS * width;
        if (y >= TAPS / 2)
            smooth_down(rows, pixels->width, ws_row_f32(excess, y - TAPS / 2));
    }
}

static ws_status raise_to_floor(ws_sky_mesh *mesh, float least)
{
    WS_TRY(ws_image_copy(&mesh->sigma, &mesh->spare));
    float *sigma = mesh->sigma.data, *noisy = mesh->spare.data;
    size_t cells = ws_image_pixels(&mesh->sigma), count = 0;
    for (size_t i = 0; i < cells; i++)
        if (sigma[i] > 0)
            noisy[count++] = sigma[i];
    least = fmaxf(least, MIN_NOISE_SHARE * ws_median(noisy, count));
    for (size_t i = 0; i < cells; i++)
        sigma[i] = fmaxf(sigma[i], least);
    return WS_OK;
}

WS_VECTORISED static void divide_row(float *restrict row, const float *noise, int width)
{
    const float MOST = 1e6f;
    for (int x = 0; x < width; x++) {
        float ratio = row[x] / (noise[x] + FLT_MIN);
        row[x] = WS_CLAMP(ratio, -MOST, MOST);
    }
}

ws_status ws_sky_significance(ws_sky_mesh *mesh, const ws_image *pixels, int cell_px,
                              float least_noise, ws_image *significance)
{
    WS_TRY(WS_RESIZE(&mesh->rows, SCRATCH_ROWS * ((size_t)pixels->width + 1)));
    WS_TRY(ws_image_reshape(significance, pixels->width, pixels->height, 1, WS_F32));
    WS_TRY(measure_cells(mesh, pixels, cell_px));
    WS_TRY(median_filter(&mesh->mean, &mesh->spare));
    remove_background(mesh, pixels, significance);

    WS_TRY(measure_cells(mesh, significance, NOISE_CELL_PX));
    WS_TRY(median_filter(&mesh->sigma, &mesh->spare));
    WS_TRY(raise_to_floor(mesh, least_noise));
    for (int y = 0; y < pixels->height; y++) {
        expand_row(&mesh->sigma, pixels, y, false, mesh->rows.items);
        divide_row(ws_row_f32(significance, y), mesh->rows.items, pixels->width);
    }
    return WS_OK;
}

void ws_sky_mesh_release(ws_sky_mesh *mesh)
{
    ws_image_release(&mesh->mean);
    ws_image_release(&mesh->sigma);
    ws_image_release(&mesh->spare);
    WS_RELEASE(&mesh->rows);
}
