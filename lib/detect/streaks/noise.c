/* The noise of the evidence: its patterns, its broad part, and what is left along a line. */
#include <string.h>

#include "base/cpu.h"
#include "base/random.h"
#include "detect/streaks/steps.h"

enum {
    PATTERN_PARTS = 5,
    MIN_PATTERN_PX = 40, /* a smaller layer has too few pixels to learn from */
    MIN_WHITENED_PX = 100,
    SURROUND_PX = 5,
    SURROUND_AREA = (2 * SURROUND_PX + 1) * (2 * SURROUND_PX + 1),
    NOISE_SAMPLES = 1 << 16,
};

/* A stronger row or column is too uneven to subtract, and is masked. */
static const float MAX_PATTERN = 1.5f * WS_EVIDENCE_PER_SIGMA;
static const double MAX_SURROUND_WEIGHT = 0.9;

WS_VECTORISED static void add_to_columns(const int16_t *row, int width, float *restrict sums)
{
    for (int x = 0; x < width; x++)
        sums[x] += row[x];
}

WS_VECTORISED static float mean_of(const int16_t *values, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    return (float)sum / (float)count;
}

/* Masked pixels stay 0. Rounds with a dither, so that offsets under one unit are removed too. */
WS_VECTORISED static void subtract_pattern(int16_t *restrict row, int width, const float *columns,
                                           float offset)
{
    const int MOST = WS_EVIDENCE_CEILING * WS_EVIDENCE_PER_SIGMA;
    for (int x = 0; x < width; x++) {
        int value = (int)((float)row[x] - columns[x] - offset + 1024) - 1024;
        int kept = (row[x] != 0) & (fabsf(columns[x] + offset) < MAX_PATTERN);
        row[x] = (int16_t)(kept * WS_CLAMP(value, -MOST, MOST));
    }
}

static float dither(int y)
{
    const double GOLDEN = 0.6180339887;
    return (float)fmod(y * GOLDEN, 1);
}

/* The offset that all parts but one have at least, which spares a trail along three of them. */
static float common_offset(float parts[PATTERN_PARTS])
{
    float low = ws_quantile(parts, PATTERN_PARTS, 0.25);
    return low > 0 ? low : fminf(ws_quantile(parts, PATTERN_PARTS, 0.75), 0);
}

/* Bad columns, readout bands, and the mean that unresolved stars add. */
ws_status ws_sky_layer_remove_patterns(ws_sky_layer *layer)
{
    int width = layer->kinds.width, height = layer->kinds.height;
    if (WS_MIN(width, height) < MIN_PATTERN_PX)
        return WS_OK;
    WS_TRY(WS_RESIZE(&layer->scratch, PATTERN_PARTS * (size_t)width));
    float *columns = layer->scratch.items, parts[PATTERN_PARTS], overall = 0;
    memset(columns, 0, layer->scratch.count * sizeof *columns);
    for (int y = 0; y < height; y++)
        add_to_columns(&layer->evidence.items[(size_t)y * width], width,
                       columns + (size_t)(y * PATTERN_PARTS / height) * width);
    for (size_t i = 0; i < layer->scratch.count; i++)
        overall += columns[i] / (float)layer->evidence.count;
    for (int x = 0; x < width; x++) {
        for (int k = 0; k < PATTERN_PARTS; k++)
            parts[k] = columns[k * width + x] * PATTERN_PARTS / (float)height - overall;
        columns[x] = common_offset(parts);
    }
    for (int y = 0; y < height; y++) {
        int16_t *row = &layer->evidence.items[(size_t)y * width];
        for (int k = 0; k < PATTERN_PARTS; k++)
            parts[k] = mean_of(row + k * width / PATTERN_PARTS, width / PATTERN_PARTS) - overall;
        subtract_pattern(row, width, columns, overall + common_offset(parts) - dither(y));
    }
    return WS_OK;
}

WS_VECTORISED static void sum_surround(const int16_t *evidence, ptrdiff_t width,
                                       int16_t *restrict columns, int16_t *restrict sums)
{
    for (ptrdiff_t x = 0; x < width; x++) {
        int16_t sum = 0;
        for (ptrdiff_t k = -SURROUND_PX; k <= SURROUND_PX; k++)
            sum = (int16_t)(sum + evidence[x + k * width]);
        columns[x] = sum;
    }
    for (ptrdiff_t x = SURROUND_PX; x < width - SURROUND_PX; x++) {
        int16_t sum = 0;
        for (ptrdiff_t k = -SURROUND_PX; k <= SURROUND_PX; k++)
            sum = (int16_t)(sum + columns[x + k]);
        sums[x] = sum;
    }
}

/* The share of the surround's mean to take off, for the best signal-to-noise of a thin line: by
 * least squares on short lines in four directions. It is 0 for white noise. */
static float surround_weight(const ws_sky_layer *layer)
{
    enum { LINES = 4000, LINE_PX = 24 };
    /* A line as wide as the smoothed stars raises the surround's mean by this share of its height.
     */
    const double OWN_SHARE = 0.33;
    int width = layer->kinds.width, height = layer->kinds.height;
    const ptrdiff_t steps[] = {1, width, width + 1, width - 1};
    double own = 0, both = 0, around = 0;
    ws_random random = {0};
    for (int line = 0; line < LINES; line++) {
        size_t row = ws_random_index(&random, (size_t)(height - LINE_PX));
        size_t column = LINE_PX + ws_random_index(&random, (size_t)(width - 2 * LINE_PX));
        size_t at = row * width + column;
        double sum = 0, surround = 0;
        for (int k = 0; k < LINE_PX; k++, at += steps[line % 4]) {
            sum += WS_MIN(layer->evidence.items[at], WS_EVIDENCE_KNEE * WS_EVIDENCE_PER_SIGMA);
            surround += layer->evidence.items[at] ? layer->surround.items[at] : 0;
        }
        surround /= SURROUND_AREA;
        own += sum * sum;
        both += sum * surround;
        around += surround * surround;
    }
    double weight = (both - OWN_SHARE * own) / (around - OWN_SHARE * both);
    return (float)WS_CLAMP(weight, 0, MAX_SURROUND_WEIGHT);
}

/* Masking takes only light away, which leaves a crowded field's evidence below 0. */
static float mean_left(const ws_sky_layer *layer, float weight)
{
    double sum = 0, open = 1;
    size_t skip = layer->evidence.count / NOISE_SAMPLES | 1;
    for (size_t i = 0; i < layer->evidence.count; i += skip)
        if (layer->evidence.items[i]) {
            sum += (float)layer->evidence.items[i] - weight * (float)layer->surround.items[i];
            open++;
        }
    return (float)(sum / open);
}

WS_VECTORISED static void subtract_surround(int16_t *restrict evidence, const int16_t *surround,
                                            size_t count, float weight, float mean)
{
    const int MOST = WS_EVIDENCE_CEILING * WS_EVIDENCE_PER_SIGMA;
    for (size_t i = 0; i < count; i++) {
        int value = evidence[i] + 128 - (int)(weight * (float)surround[i] + mean + 128.5f);
        evidence[i] = (int16_t)(evidence[i] ? WS_CLAMP(value, -MOST, MOST) : 0);
    }
}

/* Clouds, stars' haloes and compression add noise that is broader than a trail. */
ws_status ws_sky_layer_whiten(ws_sky_layer *layer)
{
    int width = layer->kinds.width, height = layer->kinds.height;
    if (WS_MIN(width, height) < MIN_WHITENED_PX)
        return WS_OK;
    size_t count = layer->evidence.count;
    WS_TRY(WS_RESIZE(&layer->surround, count + width));
    int16_t *sums = layer->surround.items;
    for (size_t y = 0; y < (size_t)height; y++) {
        memset(sums + y * width, 0, width * sizeof *sums);
        if (y >= SURROUND_PX && y + SURROUND_PX < (size_t)height)
            sum_surround(&layer->evidence.items[y * width], width, sums + count, sums + y * width);
    }
    float weight = surround_weight(layer) / SURROUND_AREA;
    subtract_surround(layer->evidence.items, sums, count, weight, mean_left(layer, weight));
    return WS_OK;
}

WS_VECTORISED static int clipped_product(const int16_t *a, const int16_t *b, int count)
{
    const int16_t MOST = WS_EVIDENCE_KNEE * WS_EVIDENCE_PER_SIGMA;
    int sum = 0;
    for (int i = 0; i < count; i++) {
        int16_t first = WS_MIN(a[i], MOST), second = WS_MIN(b[i], MOST);
        sum += first * second;
    }
    return sum;
}

/* Compression, demosaicing and video all correlate neighbouring pixels, each in its own way. */
void ws_sky_layer_measure_covariance(ws_sky_layer *layer)
{
    int width = layer->kinds.width, span = width - 2 * WS_NOISE_LAGS;
    int skip = (int)(layer->evidence.count / NOISE_SAMPLES) | 1;
    double used = 1, seen = 1;
    memset(layer->covariance, 0, sizeof layer->covariance);
    for (int y = 0; span > 0 && y + WS_NOISE_LAGS < layer->kinds.height; y += skip) {
        const int16_t *row = &layer->evidence.items[(size_t)y * width + WS_NOISE_LAGS];
        int open = 0;
        for (int x = 0; x < span; x++)
            open += row[x] != 0;
        used += open;
        seen += span;
        for (int down = 0; down <= WS_NOISE_LAGS; down++)
            for (int k = 0; k <= 2 * WS_NOISE_LAGS; k++)
                layer->covariance[down][k] +=
                    clipped_product(row, row + (ptrdiff_t)down * width + k - WS_NOISE_LAGS, span);
    }
    for (int down = 0; down <= WS_NOISE_LAGS; down++)
        for (int k = 0; k <= 2 * WS_NOISE_LAGS; k++)
            layer->covariance[down][k] /= used * ws_square(WS_EVIDENCE_PER_SIGMA);
    layer->open_share = used / seen;
}

static double covariance_at(const ws_sky_layer *layer, ws_vec2 lag)
{
    double x = (lag.y < 0 ? -lag.x : lag.x) + WS_NOISE_LAGS, y = fabs(lag.y);
    int column = WS_MIN((int)x, 2 * WS_NOISE_LAGS - 1), row = WS_MIN((int)y, WS_NOISE_LAGS - 1);
    const double *top = &layer->covariance[row][column], *low = &layer->covariance[row + 1][column];
    double upper = top[0] + (x - column) * (top[1] - top[0]);
    return upper + (y - row) * (low[0] + (x - column) * (low[1] - low[0]) - upper);
}

double ws_sky_layer_line_variance(const ws_sky_layer *layer, ws_vec2 step)
{
    /* Below what smoothed white noise gives at any angle; for images with next to no noise. */
    const double LEAST = 1.5;
    double variance = layer->covariance[0][WS_NOISE_LAGS];
    for (int k = 1; k <= WS_NOISE_LAGS; k++)
        variance += 2 * covariance_at(layer, ws_vec2_scale(step, k));
    return fmax(variance, LEAST);
}
