#include <string.h>

#include "base/cpu.h"
#include "detect/streaks/steps.h"

enum { MIN_STARS = 3, MIN_SURE_STARS = 8 };

/* In sigmas: a source's outline, the least peak of a star, and of one whose width is trusted. */
static const double OUTLINE = 2.5, STAR_PEAK = 5.5, CLEAR_STAR_PEAK = 10;
/* A star's wings stay, or nothing would be left of a crowded field. */
static const double MASKED_ABOVE = 4;
/* The significance, past the knee, at which the evidence is halfway to its ceiling. */
static const float SOFTNESS = 20;
/* A source longer or more ragged than this may be a trail. */
static const double MAX_STAR_ELONGATION = 2, MIN_TRAIL_PX = 10, MIN_STAR_FILL = 0.5;
static const double MAX_DOT_PX = 24;
/* Bright stars bloom, so the narrower ones tell the width of a point. A few may all be cosmic
 * rays, and leave it open up to that of poor seeing. */
static const double POOR_SEEING_PX = 5, STAR_WIDTH_QUANTILE = 0.3;

WS_VECTORISED static void mark_above(const float *values, size_t count, float least,
                                     uint8_t *restrict marks)
{
    for (size_t i = 0; i < count; i++)
        marks[i] = values[i] > least ? WS_PIXEL_SOURCE : WS_PIXEL_SKY;
}

ws_status ws_sky_layer_threshold(ws_sky_layer *layer, double sigmas)
{
    const ws_image *image = &layer->significance;
    WS_TRY(ws_image_reshape(&layer->kinds, image->width, image->height, 1, WS_U8));
    mark_above(image->data, ws_image_pixels(image), (float)sigmas, layer->kinds.data);
    return ws_components_find(&layer->kinds, WS_CONNECT_8, &layer->sources);
}

WS_VECTORISED static void press_in(const float *values, size_t count, int16_t *restrict evidence)
{
    for (size_t i = 0; i < count; i++) {
        float over = WS_MAX(values[i] - WS_EVIDENCE_KNEE, 0);
        float value = WS_CLAMP(values[i], -WS_EVIDENCE_KNEE, WS_EVIDENCE_KNEE) +
                      (WS_EVIDENCE_CEILING - WS_EVIDENCE_KNEE) * over / (over + SOFTNESS);
        /* Rounds by way of a positive number. */
        evidence[i] = (int16_t)((int)(value * WS_EVIDENCE_PER_SIGMA + 128.5f) - 128);
    }
}

static void blank_stretch(ws_sky_layer *layer, int y, int x0, int x1, bool is_star)
{
    int width = layer->kinds.width, height = layer->kinds.height;
    int from = WS_MAX(x0 - 1, 0), count = WS_MIN(x1 + 2, width) - from;
    for (int row = WS_MAX(y - 1, 0); row < WS_MIN(y + 2, height); row++) {
        memset(&layer->evidence.items[(size_t)row * width + from], 0, count * sizeof(int16_t));
        if (is_star)
            memset(ws_row_u8(&layer->kinds, row) + from, WS_PIXEL_STAR, (size_t)count);
    }
}

/* Masks the pixels of a source above `least`, and those next to them. Unless it is surely a star, a
 * coarser layer may still measure it as a wide trail. */
static void blank_source(ws_sky_layer *layer, size_t index, double least, bool is_star)
{
    const ws_run *runs = layer->sources.runs.items;
    for (int r = layer->sources.items[index].first_run; r >= 0; r = runs[r].next) {
        const float *row = ws_row_f32(&layer->significance, runs[r].y);
        for (int x = runs[r].x0; x <= runs[r].x1; x++) {
            int first = x;
            while (x <= runs[r].x1 && row[x] > least)
                x++;
            if (x > first)
                blank_stretch(layer, runs[r].y, first, x - 1, is_star);
        }
    }
}

double ws_sky_layer_starless_share(const ws_sky_layer *layer, const ws_arc *arc)
{
    int steps = ws_arc_steps(arc), stars = 0;
    ws_arc_walk walk = ws_arc_walk_start(arc, steps, 0, 0);
    for (int i = 0; i <= steps; i++, ws_arc_walk_on(&walk)) {
        int x = (int)(walk.x + 0.5f), y = (int)(walk.y + 0.5f);
        stars += ws_image_contains(&layer->kinds, x, y) &&
                 ws_row_u8(&layer->kinds, y)[x] == WS_PIXEL_STAR;
    }
    return 1 - stars / (steps + 1.0);
}

void ws_sky_layer_erase_arc(ws_sky_layer *layer, const ws_arc *arc, double reach)
{
    int steps = 2 * ws_arc_steps(arc), halves = (int)(2 * reach);
    for (int aside = -halves; aside <= halves; aside++) {
        ws_arc_walk walk = ws_arc_walk_start(arc, steps, -halves, aside / 2.0);
        for (int i = -halves; i <= steps + halves; i++, ws_arc_walk_on(&walk)) {
            int x = (int)(walk.x + 0.5f), y = (int)(walk.y + 0.5f);
            if (ws_image_contains(&layer->kinds, x, y))
                layer->evidence.items[(size_t)y * layer->kinds.width + x] = 0;
        }
    }
}

typedef struct {
    double peak, sum;
    double elongation; /* of its light, which a halo or JPEG's ringing does not round off */
} source_light;

static source_light weigh_source(const ws_sky_layer *layer, size_t index)
{
    const ws_component *source = &layer->sources.items[index];
    const ws_run *runs = layer->sources.runs.items;
    double peak = 0, sum = 0, x1 = 0, y1 = 0, xx = 0, xy = 0, yy = 0;
    for (int r = source->first_run; r >= 0; r = runs[r].next)
        for (int column = runs[r].x0; column <= runs[r].x1; column++) {
            double value = ws_row_f32(&layer->significance, runs[r].y)[column];
            double x = column - source->x0, y = runs[r].y - source->y0;
            peak = WS_MAX(peak, value);
            sum += value;
            x1 += value * x;
            y1 += value * y;
            xx += value * x * x;
            xy += value * x * y;
            yy += value * y * y;
        }
    xx -= x1 * x1 / sum;
    yy -= y1 * y1 / sum;
    double split = sqrt(ws_square(xx - yy) + 4 * ws_square(xy - x1 * y1 / sum));
    return (source_light){peak, sum, sqrt((xx + yy + split) / (xx + yy - split))};
}

/* A Gaussian of variance v, cut at the outline, sums to 2 pi v (peak - outline). The smoothing
 * added 1 to v. */
static float star_width(double peak, double sum)
{
    return (float)(WS_FWHM_PER_SIGMA * sqrt(fmax(sum / (2 * M_PI * (peak - OUTLINE)) - 1, 0)));
}

static void mask_blends(ws_sky_layer *layer)
{
    /* A large, thin source may be trails that cross or curve. */
    const int SURE_BLEND_PX = 40, MAX_BLEND_PX = 200, MIN_BLEND_THICKNESS_PX = 6;
    for (size_t i = 0; i < layer->long_sources.count; i++) {
        size_t index = (size_t)layer->long_sources.items[i];
        const ws_component *source = &layer->sources.items[index];
        int side = WS_MAX(source->x1 - source->x0, source->y1 - source->y0);
        if (side <= SURE_BLEND_PX ||
            (side <= MAX_BLEND_PX && source->area > MIN_BLEND_THICKNESS_PX * side))
            blank_source(layer, index, STAR_PEAK, side <= SURE_BLEND_PX);
    }
}

static int star_class(double sigmas)
{
    return (int)fmin(2 * log2(fmax(sigmas, 1)), WS_STAR_CLASSES - 1);
}

int ws_sky_layer_count_stars(const ws_sky_layer *layer, double sigmas)
{
    return layer->stars_above[star_class(sigmas)];
}

static ws_status sort_source(ws_sky_layer *layer, size_t index)
{
    double area = layer->sources.items[index].area;
    source_light light = weigh_source(layer, index);
    if (light.peak < STAR_PEAK)
        return WS_OK;
    ws_ellipse shape = ws_component_ellipse(&layer->sources, index);
    if (shape.major_px < MAX_DOT_PX)
        WS_TRY(WS_PUSH(
            &layer->dots,
            (ws_sky_dot){{shape.x, shape.y}, light.peak, star_width(light.peak, light.sum)}));
    if (shape.major_px >= MIN_TRAIL_PX &&
        (fmax(shape.major_px / shape.minor_px, light.elongation) > MAX_STAR_ELONGATION ||
         area < MIN_STAR_FILL * M_PI / 4 * shape.major_px * shape.minor_px))
        return WS_PUSH(&layer->long_sources, (int)index);
    blank_source(layer, index, MASKED_ABOVE, true);
    for (int k = star_class(light.peak); k >= 0; k--)
        layer->stars_above[k]++;

    return light.peak < CLEAR_STAR_PEAK
               ? WS_OK
               : WS_PUSH(&layer->scratch, star_width(light.peak, light.sum));
}

static int largest_first(const void *a, const void *b, void *context)
{
    const ws_component *sources = context;
    int first = *(const int *)a, second = *(const int *)b;
    int order = ws_order(sources[second].area, sources[first].area);
    return order ? order : ws_order(first, second);
}

static ws_status mask_stars(ws_sky_layer *layer)
{
    layer->long_sources.count = layer->dots.count = layer->scratch.count = 0;
    memset(layer->stars_above, 0, sizeof layer->stars_above);

    for (size_t i = 0; i < layer->sources.count; i++)
        WS_TRY(sort_source(layer, i));
    if (layer->long_sources.count > 1)
        qsort_r(layer->long_sources.items, layer->long_sources.count, sizeof(int), largest_first,
                layer->sources.items);
    layer->star_width =
        layer->scratch.count < MIN_STARS
            ? NAN
            : ws_quantile(layer->scratch.items, layer->scratch.count, STAR_WIDTH_QUANTILE);
    layer->widest_star_width = layer->scratch.count < MIN_SURE_STARS
                                   ? fmax(layer->star_width, POOR_SEEING_PX)
                                   : layer->star_width;
    return WS_OK;
}

ws_status ws_sky_layer_prepare(ws_sky_layer *layer)
{
    WS_TRY(ws_sky_layer_threshold(layer, OUTLINE));
    WS_TRY(WS_RESIZE(&layer->evidence, ws_image_pixels(&layer->significance)));
    press_in(layer->significance.data, layer->evidence.count, layer->evidence.items);
    WS_TRY(mask_stars(layer));
    WS_TRY(ws_sky_layer_remove_patterns(layer));
    ws_sky_layer_measure_covariance(layer);
    return WS_OK;
}

ws_status ws_sky_layer_deepen(ws_sky_layer *layer)
{
    mask_blends(layer);
    WS_TRY(ws_sky_layer_whiten(layer));
    ws_sky_layer_measure_covariance(layer);
    return WS_OK;
}

void ws_sky_layer_release(ws_sky_layer *layer)
{
    ws_image_release(&layer->significance);
    ws_image_release(&layer->kinds);
    ws_components_release(&layer->sources);
    WS_RELEASE(&layer->long_sources);
    WS_RELEASE(&layer->dots);
    WS_RELEASE(&layer->evidence);
    WS_RELEASE(&layer->scratch);
    WS_RELEASE(&layer->surround);
}
