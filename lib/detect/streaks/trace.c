/* The matched filter proper: sums of the evidence along an arc, which is moved until they peak. */
#include <string.h>

#include "detect/streaks/steps.h"
#include "image/interpolate.h"

enum { MAX_ROUNDS = 12, MAX_MOVES = 8, MIN_REACH_PX = 48, MIN_BENT_PX = 60 };

/* An end is where the evidence falls below half the trail's level, or below this many sigmas. */
static const double MAX_END_LEVEL = 1.5;
/* A bend would help noise to pass, so only a line that is already certain may have one. */
static const double MIN_BENT_SNR = 11, MAX_BEND_PER_LENGTH = 0.12;
/* Samples this many sigmas above a line's median are stars that it happens to cross. */
static const float CLIP_ABOVE = 2.5f;

/* The contrast above which single samples mean something. */
static const double BRIGHT = 4;

/* In sigmas; 0 where there is none. */
static inline float evidence_at(const ws_sky_layer *layer, float x, float y)
{
    int width = layer->kinds.width;
    if (!(x >= 0 && y >= 0 && x < (float)(width - 1) && y < (float)(layer->kinds.height - 1)))
        return 0;
    int column = (int)x, row = (int)y;
    const int16_t *p = &layer->evidence.items[(size_t)row * width + column];
    ws_bilinear at = {.along_x = x - (float)column, .along_y = y - (float)row};
    return ws_bilinear_mix(at, p[0], p[1], p[width], p[width + 1]) / WS_EVIDENCE_PER_SIGMA;
}

typedef struct {
    double sum;
    int count; /* of the samples that are not masked */
} line_sum;

static line_sum sum_along(const ws_sky_layer *layer, const ws_arc *arc, int steps, double aside,
                          float most)
{
    float sum = 0;
    int count = 0;
    ws_arc_walk walk = ws_arc_walk_start(arc, steps, 0, aside);
    for (int i = 0; i <= steps; i++, ws_arc_walk_on(&walk)) {
        float value = evidence_at(layer, walk.x, walk.y);
        sum += WS_MIN(value, most);
        count += value != 0;
    }
    return (line_sum){sum, count};
}

static double snr_of(const ws_sky_layer *layer, const ws_arc *arc, line_sum line)
{
    double variance = ws_sky_layer_line_variance(layer, ws_arc_direction(arc));
    return line.sum / sqrt(variance * WS_MAX(line.count, 1));
}

double ws_trace_quick_snr(const ws_sky_layer *layer, const ws_arc *arc)
{
    return snr_of(layer, arc, sum_along(layer, arc, ws_arc_steps(arc), 0, INFINITY));
}

/* By sliding, by turning about the middle, or by bending about the mean place. */
static ws_arc moved(const ws_arc *arc, int way, double by)
{
    if (way < 2)
        return ws_arc_shifted(arc, way == 0 ? by : -1.5 * by, way == 0 ? by : 1.5 * by);
    ws_arc bent = ws_arc_shifted(arc, -4 * by / 3, -4 * by / 3);
    bent.bend += 2 * by;
    return bent;
}

/* Every other pixel will do, since the evidence is smooth. */
static void settle(const ws_sky_layer *layer, ws_arc *arc)
{
    static const double STEPS_PX[] = {0.8, 0.3};
    int steps = (ws_arc_steps(arc) + 1) / 2;
    bool may_bend = 2 * steps >= MIN_BENT_PX && ws_trace_quick_snr(layer, arc) >= MIN_BENT_SNR;
    double best = sum_along(layer, arc, steps, 0, INFINITY).sum;
    for (size_t size = 0; size < WS_COUNT_OF(STEPS_PX); size++)
        for (int move = 0, better = 1; move < MAX_MOVES && better; move++) {
            better = 0;
            for (int k = 0; k < (may_bend ? 6 : 4); k++) {
                ws_arc trial = moved(arc, k / 2, k % 2 ? -STEPS_PX[size] : STEPS_PX[size]);
                double sum = sum_along(layer, &trial, steps, 0, INFINITY).sum;
                if (sum > best && fabs(trial.bend) < MAX_BEND_PER_LENGTH * 2 * steps) {
                    *arc = trial;
                    best = sum;
                    better = 1;
                    k |= 1;
                }
            }
        }
}

/* Moves the ends to the stretch, overlapping the present one, that is likeliest to be at `level`
 * rather than at 0. Masked samples count for neither. */
static void find_ends(const ws_sky_layer *layer, ws_arc *arc)
{
    int steps = ws_arc_steps(arc), reach = WS_MAX(steps / 2, MIN_REACH_PX);
    line_sum line = sum_along(layer, arc, steps, 0, INFINITY);
    double level = WS_CLAMP(line.sum / WS_MAX(line.count, 1) / 2, 0, MAX_END_LEVEL);
    double gain = 0, best = 0;
    int start = -reach, from = 0, to = steps;
    ws_arc_walk walk = ws_arc_walk_start(arc, steps, -reach, 0);
    for (int i = -reach; i <= steps + reach; i++, ws_arc_walk_on(&walk)) {
        float value = evidence_at(layer, walk.x, walk.y);
        if (gain <= 0 && i < steps) {
            gain = 0;
            start = i;
        }
        gain += value != 0 ? value - level : 0;
        if (gain > best && i > 0 && i > start) {
            best = gain;
            from = start;
            to = i;
        }
    }
    *arc = ws_arc_part(arc, (double)from / steps, (double)to / steps);
}

void ws_trace_follow(const ws_sky_layer *layer, ws_arc *arc)
{
    const double SETTLED = 0.03;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        settle(layer, arc);
        ws_arc before = *arc;
        find_ends(layer, arc);
        double change =
            ws_vec2_distance(before.from, arc->from) + ws_vec2_distance(before.to, arc->to);
        if (change <= 2 + SETTLED * ws_arc_length(arc))
            break;
    }
}

/* Compares the line with its parallels, out to where a trail's own light has ended. */
static void look_beside(const ws_sky_layer *layer, line_sum line, float most, ws_trace *trace)
{
    enum { EACH_SIDE = 7, NEAREST_PX = 6, APART_PX = 3 };
    /* So few lines of pure noise often vary this much more than they should. */
    const double CHANCE_SPREAD = 1.3;
    const ws_arc *arc = &trace->arc;
    double sum = 0, squares = 0, lines = 0;
    for (int k = 0; k < 2 * EACH_SIDE; k++) {
        int aside = (k % 2 ? -1 : 1) * (NEAREST_PX + k / 2 * APART_PX);
        line_sum beside = sum_along(layer, arc, ws_arc_steps(arc), aside, most);
        if (2 * beside.count < line.count)
            continue;
        double snr = snr_of(layer, arc, beside);
        sum += snr;
        squares += snr * snr;
        lines++;
    }
    trace->snr = snr_of(layer, arc, line);
    trace->clutter = 1;
    if (lines < 2)
        return;
    trace->snr -= fmax(sum / lines - 1 / sqrt(lines), 0);
    trace->clutter = fmax(sqrt((squares - sum * sum / lines) / (lines - 1)) / CHANCE_SPREAD, 1);
}

static void sample_significance(const ws_sky_layer *layer, const ws_arc *arc, double aside,
                                ws_floats *samples)
{
    ws_arc_walk walk = ws_arc_walk_start(arc, (int)samples->count - 1, 0, aside);
    for (size_t i = 0; i < samples->count; i++, ws_arc_walk_on(&walk))
        samples->items[i] = ws_interpolate_f32(&layer->significance, walk.x, walk.y);
}

/* The background is smooth, so what is left of an edge is a ridge with a trough beside it. */
static void look_for_trough(const ws_sky_layer *layer, ws_floats *samples, ws_trace *trace)
{
    static const double ASIDE_PX[] = {-8, -5.5, -3.5, 3.5, 5.5, 8};
    double deepest = 0;
    for (size_t k = 0; k < WS_COUNT_OF(ASIDE_PX); k++) {
        sample_significance(layer, &trace->arc, ASIDE_PX[k], samples);
        deepest = fmax(deepest, -ws_median(samples->items, samples->count));
    }
    trace->trough = deepest / fmax(trace->contrast, deepest / 10);
}

static double bright_share(const ws_trace *trace, int first, int last, double aside)
{
    const double NEARLY_AS_BRIGHT = 0.3;
    int bright = 0;
    ws_arc_walk walk = ws_arc_walk_start(&trace->arc, ws_arc_steps(&trace->arc), first, aside);
    for (int i = first; i <= last; i++, ws_arc_walk_on(&walk))
        bright += ws_image_contains(&trace->layer->significance, (int)walk.x, (int)walk.y) &&
                  ws_interpolate_f32(&trace->layer->significance, walk.x, walk.y) >
                      fmax(NEARLY_AS_BRIGHT * trace->contrast, BRIGHT);
    return (double)bright / (last - first + 1);
}

static void look_around(ws_trace *trace)
{
    enum { NEAR_PX = 8, FAR_PX = 12, BEYOND_PX = 28 };
    int steps = ws_arc_steps(&trace->arc);
    for (int side = -1; side <= 1; side += 2) {
        trace->bright_beside += bright_share(trace, 0, steps, side * NEAR_PX) / 4;
        trace->bright_beside += bright_share(trace, 0, steps, side * FAR_PX) / 4;
    }
    trace->bright_beyond = bright_share(trace, -BEYOND_PX, -NEAR_PX / 2, 0) / 2 +
                           bright_share(trace, steps + NEAR_PX / 2, steps + BEYOND_PX, 0) / 2;
}

static double beading_of(const float *values, size_t count)
{
    const size_t LAG_PX = 3;
    /* The mean size of a second difference of smoothed noise, at that lag. */
    const double NOISE_FLICKER = 0.9;
    double flicker = 0, light = 0;
    for (size_t i = 2 * LAG_PX; i + 2 * LAG_PX < count; i++) {
        flicker += fabsf(values[i] - (values[i - LAG_PX] + values[i + LAG_PX]) / 2) - NOISE_FLICKER;
        light += values[i];
    }
    return light > 0 ? fmax(flicker, 0) / light : 0;
}

static double lit_length_of(const float *values, size_t count)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
        squares += ws_square(values[i]);
    }
    /* Noise adds 1 to each square. */
    return sum * sum / fmax(squares - (double)count, sum * sum / (double)count);
}

/* Reorders the values. */
static double taper_of(float *values, size_t count)
{
    enum { PARTS = 5 };
    float parts[PARTS], brightest = 0;
    for (size_t k = 0; k < PARTS; k++) {
        size_t first = k * count / PARTS;
        parts[k] = ws_median(values + first, WS_MAX((k + 1) * count / PARTS - first, 1));
        brightest = WS_MAX(brightest, parts[k]);
    }
    return WS_CLAMP(1 - WS_MIN(parts[0], parts[PARTS - 1]) / brightest, 0, 1);
}

/* The light curve. One bright star on a trail must not decide its looks, so peaks are cut. */
static void look_along(const ws_sky_layer *layer, ws_floats *samples, ws_trace *trace)
{
    const float MAX_PEAK_RATIO = 8;
    sample_significance(layer, &trace->arc, 0, samples);
    trace->contrast = ws_median(samples->items, samples->count);
    sample_significance(layer, &trace->arc, 0, samples);
    float most = MAX_PEAK_RATIO * (float)fmax(trace->contrast, 1);
    for (size_t i = 0; i < samples->count; i++) {
        trace->peak = fmax(trace->peak, samples->items[i]);
        samples->items[i] = WS_MIN(samples->items[i], most);
    }
    trace->beading = beading_of(samples->items, samples->count);
    trace->lit_length = lit_length_of(samples->items, samples->count);
    trace->taper = taper_of(samples->items, samples->count);
}

/* A bright trail is traced too far, into its own blur. This moves an abrupt end in to half height;
 * one that fades slowly stays, unless it is a mere trace of the rest. */
static void trim_glow(const ws_sky_layer *layer, ws_floats *samples, ws_arc *arc)
{
    enum { BLUR_PX = 4 };
    const float LEAST_SHARE = 0.08f;
    sample_significance(layer, arc, 0, samples);
    float level = ws_quantile(samples->items, samples->count, 0.75), least = LEAST_SHARE * level;
    if (level < 2 * BRIGHT)
        return;
    sample_significance(layer, arc, 0, samples);
    const float *values = samples->items;
    int steps = (int)samples->count - 1, from = 0, to = steps;
    while (from + BLUR_PX < steps / 2 && values[from] < WS_MAX(values[from + BLUR_PX] / 2, least))
        from++;
    while (to - BLUR_PX > steps / 2 && values[to] < WS_MAX(values[to - BLUR_PX] / 2, least))
        to--;
    *arc = ws_arc_part(arc, (double)from / steps, (double)to / steps);
}

/* Returns the level above which a sample is a star. */
static float look_for_gaps(const ws_sky_layer *layer, ws_floats *samples, ws_trace *trace)
{
    size_t seen = 0;
    ws_arc_walk walk = ws_arc_walk_start(&trace->arc, (int)samples->count - 1, 0, 0);
    for (size_t i = 0; i < samples->count; i++, ws_arc_walk_on(&walk)) {
        samples->items[seen] = evidence_at(layer, walk.x, walk.y);
        seen += samples->items[seen] != 0;
    }
    trace->coverage = (double)seen / (double)samples->count;
    return seen ? ws_median(samples->items, seen) + CLIP_ABOVE : 0;
}

ws_status ws_trace_assess(const ws_sky_layer *layer, const ws_arc *arc, ws_floats *samples,
                          ws_trace *trace)
{
    *trace = (ws_trace){.arc = *arc, .layer = layer};
    WS_TRY(WS_RESIZE(samples, (size_t)ws_arc_steps(arc) + 1));
    trim_glow(layer, samples, &trace->arc);
    int steps = ws_arc_steps(&trace->arc);
    WS_TRY(WS_RESIZE(samples, (size_t)steps + 1));
    float most = look_for_gaps(layer, samples, trace);
    look_beside(layer, sum_along(layer, &trace->arc, steps, 0, most), most, trace);
    look_along(layer, samples, trace);
    look_for_trough(layer, samples, trace);
    look_around(trace);
    if (trace->contrast > BRIGHT) {
        /* The evidence understates such a trail. */
        double variance = ws_sky_layer_line_variance(layer, ws_arc_direction(arc));
        trace->snr = fmax(trace->snr, trace->contrast * sqrt(steps / variance));
    }
    return WS_OK;
}
