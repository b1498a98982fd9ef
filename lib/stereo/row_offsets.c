#include "stereo/row_offsets.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/fit.h"

enum { PATCH_SIDE = 8, PATCHES_ACROSS = 40, PATCHES_DOWN = 14, MIN_PATCHES = 40 };
enum { MIN_IMAGE_SIDE = 4 * PATCH_SIDE };
/* Patches further from the fit have no say in its first and last round. */
static const double FIRST_LIMIT_PX = 3, LAST_LIMIT_PX = 0.4;
/* Grey levels squared: keeps a perfect patch from outweighing all others. */
static const double MIN_NOISE = 1;
/* Pixels squared: no patch is trusted beyond this, as none is exactly flat. */
static const double MIN_VARIANCE = 0.002;
/* Holds the fit to zero where there are no patches; in the units of their weights. */
static const double PRIOR_WEIGHT = 100;

typedef struct {
    double u, v;
    double offset_px, weight; /* the weight is 0 for a patch that says nothing */
} patch;

typedef struct {
    const ws_image *left, *right, *disparity;
    patch patches[PATCHES_DOWN][PATCHES_ACROSS];
} survey;

/* From -1 to 1 over the image. */
static double centred(double position, int size)
{
    return (2 * position + 1) / size - 1;
}

static double offset_at(const ws_row_offsets *offsets, double u, double v)
{
    const double *c = offsets->c;
    return c[0] + c[1] * u + c[2] * v + c[3] * u * u + c[4] * u * v + c[5] * v * v;
}

/* The gradients and the difference between the views, for each pixel of a patch. */
enum { SLOPE_X, SLOPE_Y, DIFFERENCE, QUANTITIES };
typedef int patch_samples[QUANTITIES][PATCH_SIDE * PATCH_SIDE];

/* Each row is shifted by a whole disparity, and the fraction made up by the gradient. All three
 * quantities are in quarters of a grey level. False if the patch is not one matched surface. */
static bool sample_patch(const survey *job, int x0, int y0, patch_samples samples)
{
    int width = job->left->width;
    for (int y = 0; y < PATCH_SIDE; y++) {
        const float *map = ws_row_f32(job->disparity, y0 + y) + x0;
        float first = map[1], last = map[PATCH_SIDE - 2], partner = (float)x0 - (first + last) / 2;
        if (!(fabsf(first - last) < 1 && partner > 1 && partner < (float)(width - PATCH_SIDE - 1)))
            return false;
        int column = (int)(partner + 0.5f);
        float fraction = partner - (float)column;
        const uint8_t *a = ws_row_u8(job->left, y0 + y) + x0;
        const uint8_t *b = ws_row_u8(job->right, y0 + y) + column;
        for (int x = 0, i = y * PATCH_SIDE; x < PATCH_SIDE; x++, i++) {
            samples[SLOPE_X][i] = a[x + 1] - a[x - 1] + b[x + 1] - b[x - 1];
            samples[SLOPE_Y][i] = a[x + width] - a[x - width] + b[x + width] - b[x - width];
            samples[DIFFERENCE][i] =
                4 * (a[x] - b[x]) - (int)(fraction * (float)samples[SLOPE_X][i]);
        }
    }
    return true;
}

static inline double covariance(const int *a, const int *b)
{
    enum { COUNT = PATCH_SIDE * PATCH_SIDE };
    int sum_a = 0, sum_b = 0, products = 0;
    for (int i = 0; i < COUNT; i++) {
        sum_a += a[i];
        sum_b += b[i];
        products += a[i] * b[i];
    }
    return (products - (double)sum_a * sum_b / COUNT) / COUNT / 16;
}

/* The vertical part of the least-squares shift, with the horizontal part left free. */
WS_VECTORISED static patch measure_patch(const survey *job, int x0, int y0)
{
    patch_samples samples;
    if (!sample_patch(job, x0, y0, samples))
        return (patch){0};
    const int *x = samples[SLOPE_X], *y = samples[SLOPE_Y], *e = samples[DIFFERENCE];
    double xx = covariance(x, x) + MIN_NOISE, xy = covariance(x, y), xe = covariance(x, e);
    double yy = covariance(y, y) - xy * xy / xx, ye = covariance(y, e) - xy * xe / xx;
    if (yy < MIN_NOISE)
        return (patch){0};
    double noise = covariance(e, e) - xe * xe / xx - ye * ye / yy + MIN_NOISE;
    double middle = (PATCH_SIDE - 1) / 2.0, disparity = ws_row_f32(job->disparity, y0)[x0 + 1];
    return (patch){centred(x0 + middle - disparity, job->left->width),
                   centred(y0 + middle, job->left->height), ye / yy,
                   1 / (noise / (yy * PATCH_SIDE * PATCH_SIDE) + MIN_VARIANCE)};
}

static void measure_patch_row(void *context, int row, int worker)
{
    (void)worker;
    survey *job = context;
    int room_x = job->left->width - PATCH_SIDE - 2, room_y = job->left->height - PATCH_SIDE - 2;
    for (int i = 0; i < PATCHES_ACROSS; i++)
        job->patches[row][i] = measure_patch(job, 1 + room_x * i / (PATCHES_ACROSS - 1),
                                             1 + room_y * row / (PATCHES_DOWN - 1));
}

/* Refits `offsets`, in pixels, to the patches within `limit_px` of it. Returns their number. */
static int refit(const survey *job, double limit_px, ws_row_offsets *offsets)
{
    ws_least_squares system = {.unknowns = WS_ROW_OFFSET_TERMS};
    int used = 0;
    for (int i = 0; i < PATCHES_DOWN * PATCHES_ACROSS; i++) {
        const patch *p = &job->patches[i / PATCHES_ACROSS][i % PATCHES_ACROSS];
        double residual = p->offset_px - offset_at(offsets, p->u, p->v);
        double weight = p->weight * ws_tukey_weight(residual, limit_px);
        if (weight <= 0)
            continue;
        double terms[] = {1, p->u, p->v, p->u * p->u, p->u * p->v, p->v * p->v};
        ws_least_squares_add(&system, terms, p->offset_px, weight);
        used++;
    }
    for (int i = 0; i < WS_ROW_OFFSET_TERMS; i++)
        system.normal[i][i] += PRIOR_WEIGHT;
    return ws_least_squares_solve(&system, offsets->c) ? used : 0;
}

ws_row_offsets ws_measure_row_offsets(ws_workers *workers, const ws_image *left,
                                      const ws_image *right, const ws_image *disparity)
{
    ws_row_offsets offsets = {0};
    if (left->width < MIN_IMAGE_SIDE || left->height < MIN_IMAGE_SIDE)
        return offsets;
    survey job = {.left = left, .right = right, .disparity = disparity};
    ws_pool_run(workers->pool, PATCHES_DOWN, measure_patch_row, &job);
    if (refit(&job, FIRST_LIMIT_PX, &offsets) < MIN_PATCHES ||
        refit(&job, LAST_LIMIT_PX, &offsets) < MIN_PATCHES)
        return (ws_row_offsets){0};
    for (int i = 0; i < WS_ROW_OFFSET_TERMS; i++)
        offsets.c[i] /= left->height;
    return offsets;
}

typedef struct {
    const ws_row_offsets *offsets;
    const ws_image *right;
    ws_image *aligned;
} alignment;

/* Pixels of a row that share an offset, and the unit of the interpolation's weights. */
enum { RUN = 32, WEIGHT_ONE = 64 };

/* Cubic interpolation (Catmull and Rom), as linear would blur one view and not the other. */
static inline void interpolate_run(const uint8_t *const rows[4], float t, int count,
                                   uint8_t *restrict result)
{
    float half = WEIGHT_ONE / 2.0f;
    int16_t w0 = (int16_t)rintf(-half * t * (1 - t) * (1 - t));
    int16_t w2 = (int16_t)rintf(half * t * (1 + t * (4 - 3 * t)));
    int16_t w3 = (int16_t)rintf(-half * t * t * (1 - t));
    int16_t w1 = (int16_t)(WEIGHT_ONE - w0 - w2 - w3);
    for (int x = 0; x < count; x++) {
        int16_t sum = (int16_t)(w0 * rows[0][x] + w1 * rows[1][x] + w2 * rows[2][x] +
                                w3 * rows[3][x] + WEIGHT_ONE / 2);
        int16_t value = (int16_t)(sum / WEIGHT_ONE);
        result[x] = (uint8_t)WS_CLAMP(value, 0, UINT8_MAX);
    }
}

WS_VECTORISED static void align_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const alignment *job = context;
    int width = job->right->width, height = job->right->height;
    for (int y = first_row; y < end_row; y++) {
        double v = centred(y, height);
        for (int x = 0; x < width; x += RUN) {
            double source = y + height * offset_at(job->offsets, centred(x + RUN / 2.0, width), v);
            int above = (int)floor(source);
            const uint8_t *rows[4];
            for (int i = 0; i < 4; i++)
                rows[i] = ws_row_u8(job->right, WS_CLAMP(above + i - 1, 0, height - 1)) + x;
            interpolate_run(rows, (float)(source - above), WS_MIN(RUN, width - x),
                            ws_row_u8(job->aligned, y) + x);
        }
    }
}

ws_status ws_remove_row_offsets(ws_workers *workers, const ws_row_offsets *offsets,
                                const ws_image *right, ws_image *aligned)
{
    WS_TRY(ws_image_reshape(aligned, right->width, right->height, 1, WS_U8));
    alignment job = {offsets, right, aligned};
    return ws_workers_run_bands(workers, right->height, 0, align_rows, &job);
}
