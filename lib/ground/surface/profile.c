/* The road's vertical profile (Oniga 5.2.1): a histogram of heights at each distance, whose peak is
 * followed away from the vehicle. */
#include <string.h>

#include "geometry/fit.h"
#include "ground/surface/rays.h"
#include "ground/surface/steps.h"

enum { STATIONS = 46, BINS = 256, SAMPLED_COLUMNS = 160, SAMPLED_ROWS = 400 };
/* The peak is this many bins wide each way, and is looked for this far from the prediction. */
enum { PEAK_RADIUS = 2, SEARCH_RADIUS = 3, WIDEST_SEARCH = 16 };
enum { PREDICTING_POINTS = 8 };

static const double BIN_HEIGHTS = 0.008, CORRIDOR_HEIGHTS = 1;
/* A wall or a car spreads its points over all heights, and has no such peak. */
static const float LEAST_PEAK = 2, LEAST_PEAK_SHARE = 0.3f;

static void count_heights(const ws_surface *surface, const ws_stereo_view *view, double station_m,
                          float *histograms)
{
    const ws_image *map = view->disparity;
    const double bin_m = BIN_HEIGHTS * surface->camera.z;
    const double corridor_m = CORRIDOR_HEIGHTS * surface->camera.z;
    const int step_x = map->width / SAMPLED_COLUMNS + 1, step_y = map->height / SAMPLED_ROWS + 1;
    for (int y = 0; y < map->height; y += step_y) {
        ws_vec3 start = ws_view_ray(view, 0, y), step = ws_vec3_sub(ws_view_ray(view, 1, y), start);
        if (fmin(start.z, start.z + step.z * map->width) > 0)
            continue;
        for (int x = y / step_y % step_x; x < map->width; x += step_x) {
            double disparity = ws_row_f32(map, y)[x] + view->camera.doffs_px;
            if (!(disparity > 0))
                continue;
            ws_vec3 point = ws_view_point(view, ws_vec3_add(start, ws_vec3_scale(step, x)),
                                          ws_view_depth(view, disparity));
            double aside = (point.y - ws_surface_path(surface, point.x)) / corridor_m;
            if (fabs(aside) > 2)
                continue;
            int station =
                ws_grid_index(point.x - surface->map.layout.origin.x, station_m, STATIONS);
            int bin = ws_grid_index(point.z + bin_m * BINS / 2, bin_m, BINS);
            if (station >= 0 && station < STATIONS && bin >= 0 && bin < BINS)
                histograms[station * BINS + bin] += (float)ws_square(1 - aside * aside / 4);
        }
    }
}

/* The line through the last points, or the level of the only ones. */
static double predict(const ws_polyline *profile, double x_m)
{
    ws_fit_point points[PREDICTING_POINTS];
    size_t count = WS_MIN(profile->count, PREDICTING_POINTS);
    for (size_t i = 0; i < count; i++) {
        ws_vec2 point = profile->items[profile->count - 1 - i];
        points[i] = (ws_fit_point){point.x - x_m, point.y, 1};
    }
    ws_polynomial line;
    return ws_polynomial_fit(points, count, count == PREDICTING_POINTS, &line) ? line.c[0] : 0;
}

static float total_of(const float *histogram)
{
    float total = 0;
    for (int bin = 0; bin < BINS; bin++)
        total += histogram[bin];
    return total;
}

/* The peak's place in bins, or NaN. */
static double find_peak(const float *histogram, float total, int expected, int radius)
{
    float best = 0, best_moment = 0;
    int last = WS_MIN(expected + radius, BINS - 1 - PEAK_RADIUS);
    for (int bin = WS_MAX(expected - radius, PEAK_RADIUS); bin <= last; bin++) {
        float mass = 0, moment = 0;
        for (int i = -PEAK_RADIUS; i <= PEAK_RADIUS; i++) {
            float share = histogram[bin + i] * (1 - (float)(i * i) / 16);
            mass += share;
            moment += share * (float)(bin + i);
        }
        if (mass > best) {
            best = mass;
            best_moment = moment;
        }
    }
    return best >= LEAST_PEAK && best >= LEAST_PEAK_SHARE * total ? best_moment / best : NAN;
}

ws_status ws_surface_find_profile(ws_surface_builder *builder, const ws_stereo_view *view)
{
    ws_surface *surface = &builder->surface;
    const ws_grid_layout *layout = &surface->map.layout;
    const double station_m = layout->rows * layout->cell_m / STATIONS;
    const double bin_m = BIN_HEIGHTS * surface->camera.z;
    WS_TRY(WS_RESIZE(&builder->floats, (size_t)STATIONS * BINS));
    memset(builder->floats.items, 0, builder->floats.count * sizeof(float));
    count_heights(surface, view, station_m, builder->floats.items);

    surface->profile.count = 0;
    for (int station = 0, gap = 0; station < STATIONS; station++) {
        const float *histogram = builder->floats.items + (size_t)station * BINS;
        const float total = total_of(histogram);
        /* The search widens over a gap, but not over the ground below the view: the image's corners
         * show the sidewalk first. */
        if (total == 0 && surface->profile.count == 0)
            continue;
        double x_m = layout->origin.x + station * station_m;
        int radius = WS_MIN(SEARCH_RADIUS + gap / 3, WIDEST_SEARCH);
        int expected =
            ws_grid_index(predict(&surface->profile, x_m) + bin_m * BINS / 2, bin_m, BINS);
        double peak = find_peak(histogram, total, expected, radius);
        /* A hump throws the prediction off, and the road goes on in the vehicle's plane. */
        if (isnan(peak))
            peak = find_peak(histogram, total, BINS / 2, SEARCH_RADIUS);
        gap = isnan(peak) ? gap + 1 : 0;
        if (gap == 0)
            WS_TRY(WS_PUSH(&surface->profile, (ws_vec2){x_m, (peak - BINS / 2.0) * bin_m}));
    }
    WS_TRY(WS_RESIZE(&builder->road_m, (size_t)layout->rows));
    for (int row = 0; row < layout->rows; row++)
        builder->road_m.items[row] =
            (float)ws_profile_at(&surface->profile, ws_grid_place(layout, row, 0).x);
    return WS_OK;
}

double ws_profile_at(const ws_polyline *profile, double x_m)
{
    if (profile->count == 0)
        return 0;
    const ws_vec2 *next = profile->items, *end = next + profile->count;
    while (next < end && next->x < x_m)
        next++;
    if (next == end)
        return predict(profile, x_m);
    if (next == profile->items)
        return next->y;
    return ws_vec2_mix(next[-1], *next, (x_m - next[-1].x) / (next->x - next[-1].x)).y;
}
