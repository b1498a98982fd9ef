#include "detect/surface/rim.h"

#include "base/numeric.h"
#include "image/bounds.h"
#include "image/contour.h"
#include "image/morphology.h"

/* Levels, as shares of the hole's depth. */
static const double BRIM = 0.05, UPPER_WALL = 0.2, INNER = 0.45, LOWER_WALL = 0.65, HIGHEST = 0.7;

static const double NOISE_SIGMAS = 2.2, BRIM_SIGMAS = 1.5, DEPTH_QUANTILE = 0.95;

/* Masks what is deeper than `level` or unknown, and picks the component with most of the seed.
 * `*chosen` is -1 if there is none. */
static ws_status flood(ws_rim *rim, const ws_image *sag, ws_box2d seed, double level, int *chosen)
{
    WS_TRY(ws_image_reshape(&rim->mask, sag->width, sag->height, 1, WS_U8));
    const float *values = sag->data, limit = (float)level;
    uint8_t *mask = rim->mask.data;
    for (size_t i = 0, count = ws_image_pixels(sag); i < count; i++)
        mask[i] = !(values[i] <= limit);
    WS_TRY(ws_components_find(&rim->mask, WS_CONNECT_8, &rim->components));
    const ws_run *runs = rim->components.runs.items;
    double most = 0;
    *chosen = -1;
    for (size_t i = 0; i < rim->components.count; i++) {
        double shared = 0;
        for (int k = rim->components.items[i].first_run; k >= 0; k = runs[k].next)
            if (runs[k].y >= seed.y1 && runs[k].y <= seed.y2)
                shared += fmax(fmin(runs[k].x1, seed.x2) - fmax(runs[k].x0, seed.x1) + 1, 0);
        if (shared > most) {
            most = shared;
            *chosen = (int)i;
        }
    }
    return WS_OK;
}

static ws_status has_shoulder(ws_rim *rim, const ws_image *sag, ws_rim_hints hints, bool *worn)
{
    const double levels[] = {BRIM, UPPER_WALL, LOWER_WALL};
    double radii[WS_COUNT_OF(levels)];
    for (size_t i = 0; i < WS_COUNT_OF(levels); i++) {
        int chosen;
        WS_TRY(flood(rim, sag, hints.seed, levels[i] * rim->depth, &chosen));
        radii[i] = chosen < 0 ? 0 : sqrt(rim->components.items[chosen].area);
    }
    /* A brim that is lost in the road's unevenness cannot be told from a shoulder. */
    *worn = BRIM * rim->depth < BRIM_SIGMAS * hints.noise ||
            (radii[0] - radii[1]) / (UPPER_WALL - BRIM) >
                hints.shoulder_flatness * (radii[1] - radii[2]) / (LOWER_WALL - UPPER_WALL);
    return WS_OK;
}

/* A high quantile of the sag in the box, or in the mask if there is one. */
static double depth_in(ws_rim *rim, const ws_image *sag, ws_box2d box, const ws_image *mask)
{
    size_t count = 0;
    for (int y = 0; y < sag->height; y++)
        for (int x = 0; x < sag->width; x++) {
            float value = ws_row_f32(sag, y)[x];
            if ((mask ? ws_row_u8(mask, y)[x] : ws_bounds_contain(box, (ws_vec2){x, y})) &&
                !isnan(value))
                rim->samples.items[count++] = value;
        }
    return ws_quantile(rim->samples.items, count, DEPTH_QUANTILE);
}

/* Leaves the mask with the flooded hole alone, with its islands filled. */
static ws_status cut_out(ws_rim *rim, const ws_image *sag, ws_box2d seed, double level)
{
    int chosen;
    WS_TRY(flood(rim, sag, seed, level, &chosen));
    rim->outline.count = 0;
    if (chosen >= 0)
        WS_TRY(ws_contour_trace(&rim->mask, &rim->components, (size_t)chosen, &rim->outline));
    ws_image_fill(&rim->mask, 0);
    if (chosen < 0)
        return WS_OK;
    ws_component_paint(&rim->components, (size_t)chosen, 1, &rim->mask);
    return ws_fill_holes(&rim->mask, 1);
}

/* The deeper of two alike holes has the higher outline, but not in proportion. */
static double under_shoulder(double depth, double usual_level)
{
    const double OWN_SHARE = 1.0 / 3, LOWEST = 0.35;
    return fmax(OWN_SHARE * INNER * depth + (1 - OWN_SHARE) * usual_level, LOWEST * depth);
}

ws_status ws_rim_find(ws_rim *rim, const ws_image *sag, ws_rim_hints hints)
{
    WS_TRY(WS_RESERVE(&rim->samples, ws_image_pixels(sag)));
    const double least = fmax(NOISE_SIGMAS * hints.noise, hints.least_level);
    rim->depth = depth_in(rim, sag, hints.seed, NULL);
    double level = 1.5 * least;
    if (rim->depth > level) {
        WS_TRY(cut_out(rim, sag, hints.seed, INNER * rim->depth));
        rim->depth = fmax(rim->depth, depth_in(rim, sag, hints.seed, &rim->mask));
        bool worn = false;
        if (hints.shoulder_flatness > 0)
            WS_TRY(has_shoulder(rim, sag, hints, &worn));
        level =
            fmax(worn ? under_shoulder(rim->depth, hints.worn_level) : BRIM * rim->depth, least);
        level = fmin(level, HIGHEST * rim->depth);
    }
    WS_TRY(cut_out(rim, sag, hints.seed, level));
    rim->depth = depth_in(rim, sag, hints.seed, &rim->mask);
    return WS_OK;
}

void ws_rim_release(ws_rim *rim)
{
    WS_RELEASE(&rim->outline);
    ws_image_release(&rim->mask);
    ws_components_release(&rim->components);
    WS_RELEASE(&rim->samples);
}
