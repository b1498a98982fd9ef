/* A lamp is a peak of brightness, or of the difference between red and green: the first finds a
 * white core in its glow, the second a dim lamp against a bright sky. */
#include <string.h>

#include "base/cpu.h"
#include "detect/lights/steps.h"

enum {
    SURROUND_PX = 2,     /* how far from a peak its surroundings are taken, in a level's pixels */
    MARGIN_PX = 4,       /* of the planes below, which repeat the image's border */
    CONTRAST_UNITS = 32, /* to a grey level */
    MIN_TINT = 8,        /* grey levels; no lamp is whiter than this out to its rim */
    COMPANY = 300,
    MAX_LAMPS = 20000, /* more is noise */
};

static const float ROUGH_DIAMETER_PX = 3, MIN_GATE_ODDS = -7;

/* Both signals count two to a grey level. */
static inline int signal_of(int red, int green, bool by_color)
{
    int spread = abs(red - green);
    return by_color ? 2 * spread : red + green + spread / 2;
}

WS_VECTORISED static void signal_row(const uint8_t *rgb, size_t width, bool by_color,
                                     int16_t *restrict signal)
{
    for (size_t x = 0; x < width; x++)
        signal[x] = (int16_t)signal_of(rgb[3 * x], rgb[3 * x + 1], by_color);
}

/* The planes are filtered as one long row; what wraps round stays within the margins. */
WS_VECTORISED static void smooth(const int16_t *in, ptrdiff_t stride, ptrdiff_t count,
                                 int16_t *restrict out)
{
    for (ptrdiff_t i = stride + 1; i < count - stride - 1; i++)
        out[i] =
            (int16_t)(4 * in[i] + 2 * (in[i - 1] + in[i + 1] + in[i - stride] + in[i + stride]) +
                      in[i - stride - 1] + in[i - stride + 1] + in[i + stride - 1] +
                      in[i + stride + 1]);
}

/* Half against the whole surround, and half against its brightest axis, which discounts lines. */
WS_VECTORISED static void find_contrast(const int16_t *in, ptrdiff_t stride, ptrdiff_t count,
                                        int16_t *restrict out)
{
    const ptrdiff_t across = SURROUND_PX, down = SURROUND_PX * stride;
    for (ptrdiff_t i = down + across; i < count - down - across; i++) {
        int16_t a = (int16_t)(in[i - across] + in[i + across]);
        int16_t b = (int16_t)(in[i - down] + in[i + down]);
        int16_t c = (int16_t)(in[i - down - across] + in[i + down + across]);
        int16_t d = (int16_t)(in[i - down + across] + in[i + down - across]);
        int16_t straight = WS_MAX(a, b), slanted = WS_MAX(c, d);
        int16_t mean = (int16_t)((a >> 4) + (b >> 4) + (c >> 4) + (d >> 4));
        out[i] = (int16_t)(in[i] - mean - (WS_MAX(straight, slanted) >> 2));
    }
}

WS_VECTORISED static void mark_peaks(const int16_t *in, ptrdiff_t stride, int width, int16_t least,
                                     uint8_t *restrict peaks)
{
    for (ptrdiff_t x = 0; x < width; x++) {
        int16_t here = in[x];
        peaks[x] = (here >= least) & (here > in[x - 1]) & (here >= in[x + 1]) &
                   (here > in[x - stride - 1]) & (here > in[x - stride]) &
                   (here > in[x - stride + 1]) & (here >= in[x + stride - 1]) &
                   (here >= in[x + stride]) & (here >= in[x + stride + 1]);
    }
}

static ws_status fill_planes(ws_lamps *lamps, const ws_image *image, int rows, bool by_color)
{
    ptrdiff_t stride = image->width + 2 * MARGIN_PX, count = stride * (rows + 2 * MARGIN_PX);
    WS_TRY(WS_RESIZE(&lamps->signal, (size_t)count));
    WS_TRY(WS_RESIZE(&lamps->smooth, (size_t)count));
    WS_TRY(WS_RESIZE(&lamps->contrast, (size_t)count));
    WS_TRY(WS_RESIZE(&lamps->peaks, (size_t)image->width));
    for (int y = -MARGIN_PX; y < rows + MARGIN_PX; y++) {
        int16_t *row = &lamps->signal.items[(y + MARGIN_PX) * stride + MARGIN_PX];
        signal_row(ws_row_u8(image, WS_CLAMP(y, 0, image->height - 1)), (size_t)image->width,
                   by_color, row);
        for (int k = 1; k <= MARGIN_PX; k++) {
            row[-k] = row[0];
            row[image->width - 1 + k] = row[image->width - 1];
        }
    }
    memset(lamps->smooth.items, 0, (stride + 1) * sizeof(int16_t));
    memset(lamps->smooth.items + count - stride - 1, 0, (stride + 1) * sizeof(int16_t));
    smooth(lamps->signal.items, stride, count, lamps->smooth.items);
    find_contrast(lamps->smooth.items, stride, count, lamps->contrast.items);
    return WS_OK;
}

typedef struct {
    float red, green, blue, darkest, brightest;
} ring_summary;

static ring_summary summarise_ring(const ws_image *image, int x, int y, int straight, int slanted)
{
    const int OFFSETS[8][2] = {{straight, 0},       {-straight, 0},      {0, straight},
                               {0, -straight},      {slanted, slanted},  {slanted, -slanted},
                               {-slanted, slanted}, {-slanted, -slanted}};
    int red = 0, green = 0, blue = 0, darkest = UINT8_MAX, brightest = 0;
    for (int k = 0; k < 8; k++) {
        const uint8_t *pixel = ws_row_u8(image, WS_CLAMP(y + OFFSETS[k][1], 0, image->height - 1)) +
                               (size_t)3 * WS_CLAMP(x + OFFSETS[k][0], 0, image->width - 1);
        int value = WS_MAX(pixel[0], pixel[1]);
        red += pixel[0];
        green += pixel[1];
        blue += pixel[2];
        darkest = WS_MIN(darkest, value);
        brightest = WS_MAX(brightest, value);
    }
    return (ring_summary){(float)red / 8, (float)green / 8, (float)blue / 8, (float)darkest,
                          (float)brightest};
}

static float tint_of(ring_summary ring)
{
    return WS_MAX(fabsf(ring.red - ring.green), (ring.red - ring.blue) / 4);
}

/* Fills in what the gate sees, from a few pixels of the lamp's own level. False if it is grey. */
static bool glance_at(ws_lamp *lamp, const ws_light_scene *scene, int x, int y)
{
    const ws_image *image = &scene->levels[lamp->level];
    const uint8_t *pixel = ws_row_u8(image, y) + (size_t)3 * x;
    float value = WS_MAX(pixel[0], pixel[1]);
    ring_summary core = {pixel[0], pixel[1], pixel[2], value, value};
    ring_summary rim = summarise_ring(image, x, y, 1, 1);
    if (WS_MAX(tint_of(core), tint_of(rim)) < MIN_TINT)
        return false;
    ring_summary near = summarise_ring(image, x, y, 3, 2), far = summarise_ring(image, x, y, 6, 4);
    float core_redness = core.red - core.green, rim_redness = rim.red - rim.green;
    float far_redness = far.red - far.green;
    lamp->redness = fabsf(core_redness) > fabsf(rim_redness) ? core_redness : rim_redness;
    const float features[] = {
        lamp->contrast,
        (float)lamp->level,
        lamp->by_color,
        ((float)scene->horizon_row - lamp->y) / (float)scene->levels[0].height,
        value,
        lamp->redness,
        core_redness,
        rim_redness,
        near.red - near.green,
        far_redness,
        lamp->redness - far_redness,
        core.green - core.blue,
        rim.green - rim.blue,
        (rim.red - rim.blue) - (far.red - far.blue),
        (rim.green - rim.blue) / (fabsf(rim_redness) + MIN_TINT),
        rim.darkest / value,
        (rim.brightest - rim.darkest) / value,
        near.darkest / value,
        near.brightest / value,
        WS_MAX(near.red, near.green) / value,
        far.darkest,
        far.brightest / value,
        far.brightest - far.darkest,
        scene->upper_brightness,
    };
    _Static_assert(sizeof features == sizeof lamp->gate_features, "WS_GATE_FEATURES is wrong");
    memcpy(lamp->gate_features, features, sizeof features);
    return true;
}

static ws_status search_level(ws_lamps *lamps, const ws_light_scene *scene, int level,
                              bool by_color, const ws_light_config *config)
{
    const ws_image *image = &scene->levels[level];
    float scale = (float)(1 << level);
    double last_row = scene->horizon_row + config->search_below_horizon * scene->levels[0].height;
    int rows = (int)WS_CLAMP(ceil(last_row / scale), 0, image->height);
    WS_TRY(fill_planes(lamps, image, rows, by_color));

    ptrdiff_t stride = image->width + 2 * MARGIN_PX;
    uint8_t *peaks = lamps->peaks.items;
    for (int y = 0; y < rows && lamps->found.count < MAX_LAMPS; y++) {
        const int16_t *row = &lamps->contrast.items[(y + MARGIN_PX) * stride + MARGIN_PX];
        mark_peaks(row, stride, image->width, (int16_t)(config->min_contrast * CONTRAST_UNITS),
                   peaks);
        for (const uint8_t *peak = peaks;
             (peak = memchr(peak, 1, (size_t)(peaks + image->width - peak))); peak++) {
            int x = (int)(peak - peaks);
            float right = (float)ws_parabola_peak(row[x - 1], row[x], row[x + 1]);
            float down = (float)ws_parabola_peak(row[x - stride], row[x], row[x + stride]);
            ws_lamp lamp = {
                .x = ((float)x + right + 0.5f) * scale - 0.5f,
                .y = ((float)y + down + 0.5f) * scale - 0.5f,
                .diameter_px = ROUGH_DIAMETER_PX * scale,
                .level = level,
                .by_color = by_color,
                .contrast = (float)row[x] / CONTRAST_UNITS,
            };
            if (glance_at(&lamp, scene, x, y))
                WS_TRY(WS_PUSH(&lamps->found, lamp));
        }
    }
    return WS_OK;
}

static ws_status list_strongest(ws_lamps *lamps)
{
    size_t count = lamps->found.count;
    WS_TRY(WS_RESIZE(&lamps->contrasts, count));
    for (size_t i = 0; i < count; i++)
        lamps->contrasts.items[i] = lamps->found.items[i].contrast;
    float least = count > COMPANY
                      ? ws_quantile(lamps->contrasts.items, count, 1 - COMPANY / (double)count)
                      : 0;
    lamps->strongest.count = 0;
    for (size_t i = 0; i < count; i++) {
        const ws_lamp *lamp = &lamps->found.items[i];
        if (lamp->contrast >= least)
            WS_TRY(WS_PUSH(&lamps->strongest,
                           (ws_lamp_outline){lamp->x, lamp->y, lamp->contrast, lamp->redness}));
    }
    return WS_OK;
}

ws_status ws_lamps_find(ws_lamps *lamps, const ws_light_scene *scene, const ws_light_config *config)
{
    int finest = ws_image_pixels(scene->levels) > (size_t)config->max_full_size_px ? 1 : 0;
    lamps->found.count = 0;
    for (int level = scene->level_count - 1; level >= finest; level--) {
        WS_TRY(search_level(lamps, scene, level, false, config));
        WS_TRY(search_level(lamps, scene, level, true, config));
    }
    return list_strongest(lamps);
}

static int likeliest_first(const void *a, const void *b)
{
    const ws_lamp *first = a, *second = b;
    int order = ws_order(second->gate_odds, first->gate_odds);
    return order ? order : ws_order(second->contrast, first->contrast);
}

size_t ws_lamps_shortlist(ws_lamps *lamps, const ws_forest *gate, int most)
{
    ws_lamp *items = lamps->found.items;
    size_t likely = 0;
    for (size_t i = 0; i < lamps->found.count; i++) {
        ws_forest_predict(gate, items[i].gate_features, &items[i].gate_odds);
        if (items[i].gate_odds >= MIN_GATE_ODDS) {
            ws_lamp lamp = items[i];
            items[i] = items[likely];
            items[likely++] = lamp;
        }
    }
    if (likely > 1)
        qsort(items, likely, sizeof *items, likeliest_first);
    return WS_MIN(likely, (size_t)most);
}

/* The mean of the lamp's signal on a circle. */
static float signal_around(const ws_lamp *lamp, const ws_light_scene *scene, float radius)
{
    static const float DIRECTIONS[6][2] = {{1, 0},  {0.5f, 0.866f},   {-0.5f, 0.866f},
                                           {-1, 0}, {-0.5f, -0.866f}, {0.5f, -0.866f}};
    int sum = 0;
    for (int k = 0; k < 6; k++) {
        ws_light_sample sample =
            ws_light_scene_at(scene, lamp->level - 1, lamp->x + radius * DIRECTIONS[k][0],
                              lamp->y + radius * DIRECTIONS[k][1]);
        sum += signal_of((int)sample.red, (int)sample.green, lamp->by_color);
    }
    return (float)sum / 6;
}

void ws_lamp_measure(ws_lamp *lamp, const ws_light_scene *scene)
{
    enum { STEPS = 7 };
    float step_px = lamp->diameter_px / (STEPS - 1), profile[STEPS];
    for (int k = 0; k < STEPS; k++)
        profile[k] = signal_around(lamp, scene, ((float)k + 0.5f) * step_px);
    int top = profile[1] > profile[0], bottom = top;
    for (int k = top + 1; k < STEPS; k++)
        if (profile[k] < profile[bottom])
            bottom = k;
    float half = (profile[top] + profile[bottom]) / 2;
    for (int k = top + 1; k <= bottom; k++)
        if (profile[k] < half) {
            float back = (half - profile[k]) / (profile[k - 1] - profile[k]);
            lamp->diameter_px = 2 * ((float)k + 0.5f - back) * step_px;
            return;
        }
}

void ws_lamps_release(ws_lamps *lamps)
{
    WS_RELEASE(&lamps->found);
    WS_RELEASE(&lamps->strongest);
    WS_RELEASE(&lamps->contrasts);
    WS_RELEASE(&lamps->signal);
    WS_RELEASE(&lamps->smooth);
    WS_RELEASE(&lamps->contrast);
    WS_RELEASE(&lamps->peaks);
}
