/* How the road, the face, the top and what lies beyond differ, and how even each is along the
 * candidate. Every measure is spread over the two nearest of a few knots, so that a linear SVM can
 * give it any response, and not only one that rises or falls. */
#include "base/numeric.h"
#include "detect/mono_curbs/appearance.h"

enum { ROAD, FACE, TOP, BEYOND, BANDS };
enum { BAND_ROWS = 4, BAND_PAIRS = BANDS * (BANDS - 1) / 2, SIGNED_KNOTS = 7, KNOTS = 5 };
static const float LIGHTNESS_KNOT = 0.07f, COLOR_KNOT = 0.03f, GRAIN_KNOT = 0.3f;
static const float SMOOTH = 0.02f, KNOT_WEIGHT = 0.5f;

_Static_assert(WS_CURB_TONE_FEATURES == BAND_PAIRS * 2 * (SIGNED_KNOTS + KNOTS) + BANDS * KNOTS &&
                   WS_CURB_SHARED_FEATURES == 8 * KNOTS,
               "the features must add up");

/* `place` counts knots. Returns the features that follow. */
static float *spread(float place, int knots, float *features)
{
    if (!isnan(place)) {
        place = WS_CLAMP(place, 0, (float)knots - 1.001f);
        int knot = (int)place;
        features[knot + 1] = KNOT_WEIGHT * (place - (float)knot);
        features[knot] = KNOT_WEIGHT - features[knot + 1];
    }
    return features + knots;
}

/* Knots at 0, 1, 3, 7 and 15. */
static float *spread_size(float size, float *features)
{
    return spread(log2f(1 + size), KNOTS, features);
}

static float *spread_signed(float value, float *features)
{
    return spread((SIGNED_KNOTS - 1) / 2.0f + copysignf(log2f(1 + fabsf(value)), value),
                  SIGNED_KNOTS, features);
}

/* In heights of the face above the foot. */
typedef struct {
    float from, to;
} extent;

static void lay_bands(const ws_curb_outline *outline, int strip, extent bands[BANDS])
{
    /* Any curb's top is at least as deep as the first, and has ended by the second. */
    const double TOP_M = 0.12, BEYOND_M = 0.35;
    float row = 1 / (outline->foot[strip] - outline->top[strip]);
    float top_rows = (float)(log1p(TOP_M / outline->shape.distance_m) / WS_CURB_ROW_STEP);
    float beyond_rows = (float)(log1p(BEYOND_M / outline->shape.distance_m) / WS_CURB_ROW_STEP);
    float beyond = 1 + (2 + beyond_rows) * row;
    bands[ROAD] = (extent){-1, -0.2f};
    bands[FACE] = (extent){0.2f, 0.8f};
    bands[TOP] = (extent){1 + row / 2, 1 + (1 + top_rows) * row};
    bands[BEYOND] = (extent){beyond, beyond + 0.6f};
}

typedef struct {
    float tones[WS_PLANE_COUNT];
    float grain; /* the mean step in lightness along the band */
} band;

static band measure_band(const ws_curb_outline *outline, int window, extent rows)
{
    const int GRAIN_LAG = 3;
    const ws_image *planes = outline->picture->planes;
    band sum = {0};
    float count = 0;
    for (int y = 0; y < BAND_ROWS; y++) {
        float up = rows.from + (rows.to - rows.from) * ((float)y + 0.5f) / BAND_ROWS;
        for (int x = y % 2; x < WS_CURB_WINDOW_STRIPS; x += 2) {
            int strip = window * WS_CURB_WINDOW_STRIPS + x;
            float row = ws_curb_strip_row(outline, strip, up) + 0.5f;
            if (!(row >= 0 && row < (float)planes->height))
                continue;
            size_t at = (size_t)row * WS_CURB_COLUMNS + 2 * (size_t)strip;
            const float *lightness = (const float *)planes[WS_LIGHTNESS].data + at;
            int lag = 2 * x < WS_CURB_WINDOW_STRIPS ? GRAIN_LAG : -GRAIN_LAG;
            float step = fabsf(lightness[0] - lightness[lag]);
            if (isnan(step))
                continue;
            for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
                sum.tones[plane] += ((const float *)planes[plane].data)[at];
            sum.grain += step;
            count++;
        }
    }
    for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
        sum.tones[plane] /= count;
    sum.grain /= count;
    return sum;
}

static float *compare_bands(const band *a, const band *b, float *features)
{
    float lighter = (a->tones[WS_LIGHTNESS] - b->tones[WS_LIGHTNESS]) / LIGHTNESS_KNOT;
    float rougher = logf((a->grain + SMOOTH / 2) / (b->grain + SMOOTH / 2)) / GRAIN_KNOT;
    float hue = (fabsf(a->tones[WS_YELLOWNESS] - b->tones[WS_YELLOWNESS]) +
                 fabsf(a->tones[WS_REDNESS] - b->tones[WS_REDNESS])) /
                COLOR_KNOT;
    features = spread_signed(lighter / 2, features);
    features = spread_signed(rougher, features);
    features = spread_size(hue, features);
    return spread_size(fabsf(lighter) + hue + fabsf(rougher), features);
}

void ws_curb_describe_tones(const ws_curb_outline *outline, int window, float *features)
{
    extent extents[BANDS];
    band bands[BANDS];
    lay_bands(outline, window * WS_CURB_WINDOW_STRIPS + WS_CURB_WINDOW_STRIPS / 2, extents);
    for (int a = 0; a < BANDS; a++) {
        bands[a] = measure_band(outline, window, extents[a]);
        features = spread_size(bands[a].grain / SMOOTH, features);
        for (int b = 0; b < a; b++)
            features = compare_bands(&bands[b], &bands[a], features);
    }
}

/* How the lightness at `up` differs from that at `from`, in the strips that see both. */
typedef struct {
    float mean, size, scatter;
} difference;

static difference compare_along(const ws_curb_outline *outline, float from, float up)
{
    float values[WS_CURB_STRIPS], count = 0;
    difference found = {0};
    for (int strip = 0; strip < WS_CURB_STRIPS; strip++) {
        values[strip] = ws_curb_strip_at(outline, strip, ws_curb_strip_row(outline, strip, up));
        if (!isnan(from))
            values[strip] -=
                ws_curb_strip_at(outline, strip, ws_curb_strip_row(outline, strip, from));
        if (!isnan(values[strip])) {
            found.mean += values[strip];
            found.size += fabsf(values[strip]);
            count++;
        }
    }
    found.mean /= count;
    found.size /= count;
    for (int strip = 0; strip < WS_CURB_STRIPS; strip++)
        found.scatter += isnan(values[strip]) ? 0 : fabsf(values[strip] - found.mean) / count;
    return found;
}

/* From 0 if the difference has either sign by turns, to the last knot if it keeps one. */
static float steadiness(difference seen)
{
    return (KNOTS - 1) * fabsf(seen.mean) / (seen.size + SMOOTH / 2);
}

void ws_curb_describe_whole(const ws_curb_outline *outline, float *features)
{
    const float HEIGHT_KNOT_M = 0.06f;
    extent bands[BANDS];
    lay_bands(outline, WS_CURB_STRIPS / 2, bands);
    float top = (bands[TOP].from + bands[TOP].to) / 2;
    difference foot = compare_along(outline, bands[ROAD].to, bands[FACE].from);
    difference edge = compare_along(outline, bands[FACE].to, top);
    difference face = compare_along(outline, bands[FACE].from, bands[FACE].to);
    features = spread(steadiness(foot), KNOTS, features);
    features = spread(steadiness(edge), KNOTS, features);
    features = spread_size(foot.scatter / SMOOTH, features);
    features = spread_size(edge.scatter / SMOOTH, features);
    features = spread_size(face.size / SMOOTH, features);
    features = spread_size(compare_along(outline, NAN, 0.5f).scatter / SMOOTH, features);
    features = spread_size(compare_along(outline, NAN, top).scatter / SMOOTH, features);
    spread((float)outline->shape.height_m / HEIGHT_KNOT_M, KNOTS, features);
}
