/* A face that is as light as the road has no edge at its foot. But it stands upright, so the map
 * draws its grain out into streaks, and it is smooth from row to row where the road is rough. */
#include "base/numeric.h"
#include "detect/mono_curbs/steps.h"

enum {
    COLUMN_STEP = 2,
    EDGE_ROWS = 3,
    MIN_FACE_ROWS = 2,
    ROAD_ROWS = 10,
    MIN_ROUGH_ROWS = 8,
    MAX_ROWS = 64
};
static const float MIN_ROUGHNESS_RATIO = 1.4f, SMOOTH = 0.002f;

/* The mean size of the gradient down the map, in each of `count` rows before the line. */
static bool measure_roughness(const ws_curb_search *search, const ws_curb_line *top, int count,
                              float *roughness)
{
    int columns = 0;
    for (int x = 1; x < WS_CURB_COLUMNS - 1; x += COLUMN_STEP) {
        double left_m = ws_curb_left_m(search, x);
        double first = ws_curb_row(search, top->distance_m + top->slope * left_m);
        /* Parallel lines are further apart in the map where they are nearer. */
        double spacing = top->distance_m / (top->distance_m + top->slope * left_m);
        if (!(first >= 0 && first + spacing * count < search->rows - 1))
            continue;
        for (int i = 0; i < count; i++)
            roughness[i] +=
                fabsf(ws_row_f32(&search->edges.gradient_y, (int)(first + spacing * i + 0.5))[x]);
        columns++;
    }
    for (int i = 0; i < count; i++)
        roughness[i] = roughness[i] / (float)WS_MAX(columns, 1) + SMOOTH;
    return columns > WS_CURB_COLUMNS / COLUMN_STEP / 3;
}

static float mean_of(const float *values, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    return sum / (float)count;
}

/* One edge makes a few rows rough; grain does so to most. */
static bool is_rough_throughout(const float *road, float face)
{
    int rough = 0;
    for (int i = 0; i < ROAD_ROWS; i++)
        rough += road[i] >= MIN_ROUGHNESS_RATIO * face;
    return rough >= MIN_ROUGH_ROWS;
}

bool ws_curb_foot_by_grain(const ws_curb_search *search, const ws_curb_line *top,
                           ws_curb_line *foot)
{
    const double FOOT_WEIGHT = 0.3;
    double tallest = fmin(search->config->max_height_m / search->view->position.z, 0.5);
    int count = (int)fmin(-log(1 - tallest) / WS_CURB_ROW_STEP + ROAD_ROWS, MAX_ROWS);
    float roughness[MAX_ROWS] = {0}, most = 0;
    if (!measure_roughness(search, top, count, roughness))
        return false;
    int best = 0;
    for (int row = EDGE_ROWS + MIN_FACE_ROWS; row + ROAD_ROWS <= count; row++) {
        int face_rows = row - EDGE_ROWS;
        float ratio =
            mean_of(roughness + row, ROAD_ROWS) / mean_of(roughness + EDGE_ROWS, face_rows);
        float evidence = logf(ratio) * sqrtf((float)face_rows / (float)(face_rows + MIN_FACE_ROWS));
        if (evidence > most &&
            is_rough_throughout(roughness + row, mean_of(roughness + EDGE_ROWS, face_rows))) {
            most = evidence;
            best = row;
        }
    }
    *foot = (ws_curb_line){.distance_m = top->distance_m * exp(-best * WS_CURB_ROW_STEP),
                           .slope = top->slope,
                           .contrast = search->config->min_edge_contrast};
    for (int window = 0; window < WS_CURB_WINDOWS; window++) {
        double left_m = ws_curb_left_m(search, ws_curb_window_column(window));
        foot->rows[window] = ws_curb_row(search, foot->distance_m + foot->slope * left_m);
        foot->weights[window] = isnan(foot->rows[window]) ? 0 : FOOT_WEIGHT;
    }
    return best > 0;
}
