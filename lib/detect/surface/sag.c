#include "detect/surface/sag.h"

#include "base/numeric.h"
#include "geometry/fit.h"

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
