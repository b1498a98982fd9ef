#include "detect/obstacles/road_profile.h"

#include "base/numeric.h"

/* The strip ahead that is sampled, to each side, in camera heights. */
static const double CORRIDOR_HEIGHTS = 1.8;
/* How the profile's slope may differ from that of the near road's plane. At 0 it would be climbing
 * an obstacle. */
static const double LEAST_SLOPE = 0.35, MOST_SLOPE = 1.7;
static const double LEAST_SUPPORT = 0.15, BIN_PX = 0.25, FOLLOWING = 0.4;
static const double FLATTEST_PX_PER_ROW = 1e-3;

enum { BINS = 17, SAMPLES = 96, SLOPE_ROWS = 3 };

/* A row of the V-disparity, about the disparity that is expected there. */
typedef struct {
    int counts[BINS], samples;
} row_histogram;

static row_histogram count_row(const ws_road_rows *road, const ws_stereo_view *view, int y,
                               double expected, double slope)
{
    const ws_image *map = view->disparity;
    const ws_stereo_camera *camera = &view->camera;
    const float *row = ws_row_f32(map, y), *above = ws_row_f32(map, WS_MAX(y - SLOPE_ROWS, 0));
    double reach = CORRIDOR_HEIGHTS * view->vehicle_from_camera.translation.z *
                   (expected + road->per_column * camera->cx) / camera->baseline_m;
    int first = (int)WS_CLAMP(camera->cx - reach, 0, map->width);
    int end = (int)WS_CLAMP(camera->cx + reach, 0, map->width);
    row_histogram histogram = {0};
    for (int x = first; x < end; x += (end - first) / SAMPLES + 1) {
        double offset = row[x] + camera->doffs_px - (double)road->per_column * x - expected;
        double bin = offset / BIN_PX + BINS / 2.0;
        histogram.samples++;
        if (bin >= 0 && bin < BINS && row[x] - above[x] > LEAST_SLOPE * slope * SLOPE_ROWS)
            histogram.counts[(int)bin]++;
    }
    return histogram;
}

/* Where the histogram peaks, in pixels from its middle; 0 if too little of the row is road. */
static double peak_offset(const row_histogram *histogram)
{
    double best = LEAST_SUPPORT * histogram->samples, offset = 0;
    for (int bin = 1; bin < BINS - 1; bin++) {
        const int *counts = &histogram->counts[bin];
        double support = counts[-1] + counts[0] + counts[1];
        if (support > best) {
            best = support;
            offset = (bin - (BINS - 1) / 2.0 + (counts[1] - counts[-1]) / support) * BIN_PX;
        }
    }
    return offset;
}

ws_status ws_road_rows_follow(ws_road_rows *road, const ws_stereo_view *view)
{
    const ws_stereo_camera *camera = &view->camera;
    const double *up = view->vehicle_from_camera.rotation.m[2];
    double height_m = view->vehicle_from_camera.translation.z;
    double scale = -camera->fx * camera->baseline_m / height_m, slope = scale * up[1] / camera->fy;
    int rows = view->disparity->height;
    road->known = height_m > 0 && slope > FLATTEST_PX_PER_ROW && rows > 1;
    if (!road->known)
        return WS_OK;

    WS_TRY(WS_RESIZE(&road->of_row, (size_t)rows));
    road->per_column = (float)(scale * up[0] / camera->fx);
    double below = scale * up[2] - road->per_column * camera->cx + slope * (rows - camera->cy);
    for (int y = rows - 1; y >= 0; y--) {
        row_histogram histogram = count_row(road, view, y, below - slope, slope);
        double step = slope - FOLLOWING * peak_offset(&histogram);
        below -= WS_CLAMP(step, LEAST_SLOPE * slope, MOST_SLOPE * slope);
        road->of_row.items[y] = (float)below;
    }
    return WS_OK;
}

double ws_road_rows_disparity(const ws_road_rows *road, ws_vec2 pixel)
{
    const float *of_row = road->of_row.items;
    int y = (int)WS_CLAMP(pixel.y, 0, (double)road->of_row.count - 2);
    return of_row[y] + (pixel.y - y) * (of_row[y + 1] - of_row[y]) + road->per_column * pixel.x;
}

double ws_road_rows_row(const ws_road_rows *road, double column, double disparity)
{
    const float *of_row = road->of_row.items;
    double wanted = disparity - road->per_column * column;
    int low = 0, high = (int)road->of_row.count - 1;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(of_row[middle] < wanted ? &low : &high) = middle;
    }
    return low + (wanted - of_row[low]) / (of_row[high] - of_row[low]);
}
