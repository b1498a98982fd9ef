#include "detect/surface/rim.h"

#include "base/numeric.h"
#include "geometry/fit.h"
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

enum { FITTED_SIDE = 32, FITTED_MOST = FITTED_SIDE * FITTED_SIDE, TERMS = 6, ROUNDS = 5 };

static void terms_at(const ws_image *map, int x, int y, double terms[TERMS])
{
    double u = (double)x / map->width - 0.5, v = (double)y / map->height - 0.5;
    terms[0] = 1;
    terms[1] = u;
    terms[2] = v;
    terms[3] = u * u;
    terms[4] = u * v;
    terms[5] = v * v;
}

static double road_at(const double terms[TERMS], const double road[TERMS])
{
    double value = 0;
    for (int i = 0; i < TERMS; i++)
        value += terms[i] * road[i];
    return value;
}

/* One reweighted fit to a lattice of pixels. Returns their deviation from the road before it. */
static double refit(const ws_image *map, int unknowns, const ws_image *on_road, double limit,
                    double road[TERMS])
{
    ws_least_squares system = {.unknowns = unknowns};
    float misses[FITTED_MOST];
    size_t count = 0;
    for (int y = 0; y < map->height; y += map->height / FITTED_SIDE + 1)
        for (int x = 0; x < map->width; x += map->width / FITTED_SIDE + 1) {
            double value = ws_row_f32(map, y)[x], terms[TERMS];
            if (!isfinite(value) || (on_road && !ws_row_u8(on_road, y)[x]))
                continue;
            terms_at(map, x, y, terms);
            double miss = value - road_at(terms, road);
            misses[count++] = (float)miss;
            ws_least_squares_add(&system, terms, value, ws_tukey_weight(miss, limit));
        }
    return ws_least_squares_solve(&system, road) ? ws_robust_sigma(misses, count, NULL) : NAN;
}

ws_status ws_sag_under_road(const ws_image *map, int degree, double limit_sigmas,
                            const ws_image *on_road, ws_image *sag, double *noise)
{
    const double LEAST_NOISE = 1e-5;
    double road[TERMS] = {0}, terms[TERMS];
    *noise = INFINITY;
    for (int round = 0; round <= ROUNDS && !isnan(*noise); round++) {
        double limit =
            round < 2 ? INFINITY : limit_sigmas * (*noise + LEAST_NOISE * (1 + fabs(road[0])));
        *noise = refit(map, degree == 1 ? 3 : TERMS, on_road, limit, road);
    }
    WS_TRY(ws_image_reshape(sag, map->width, map->height, 1, WS_F32));
    for (int y = 0; y < map->height; y++)
        for (int x = 0; x < map->width; x++) {
            terms_at(map, x, y, terms);
            float value = ws_row_f32(map, y)[x];
            ws_row_f32(sag, y)[x] = isfinite(value) ? (float)road_at(terms, road) - value : NAN;
        }
    return WS_OK;
}
