/* Tells paint from what else is long and light. A mean along a whole piece has far less noise
 * than the rows that found it, and shows what lies to either side. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"
#include <stdio.h>

enum {
    REACH = 40, /* cells to either side of the middle */
    SECTION = 2 * REACH + 1,
    SIDE_CELLS = 16, /* wide enough that the twin of a double line is a minority in it */
    MIN_SIDE_CELLS = 3,
    GRAIN_LAG = 4,
};

/* A plane's mean across a piece, less its value in the middle; NaN where mostly unseen. */
typedef struct {
    float mean[SECTION];
    float grain[SECTION]; /* the mean difference from a cell GRAIN_LAG further on */
} section;

static void take_section(const ws_top_view *top, const ws_lane_piece *piece, ws_ground_plane plane,
                         section *across)
{
    float counts[SECTION] = {0};
    *across = (section){0};
    int first = (int)lround(ws_top_view_row(top, piece->to_x_m));
    int last = (int)lround(ws_top_view_row(top, piece->from_x_m));
    for (int row = first; row <= last; row++) {
        double y = ws_polynomial_at(&piece->curve, ws_top_view_ground(top, 0, row).x);
        int middle = (int)(ws_top_view_column(top, y) + 0.5);
        if (middle < 0 || middle >= top->columns)
            continue;
        const float *cells = ws_row_f32(&top->picture.planes[plane], row) + middle;
        int end = WS_MIN(REACH + 1, top->columns - middle);
        for (int i = -WS_MIN(REACH, middle); i < end; i++) {
            float value = cells[i] - cells[0];
            float step = fabsf(cells[WS_MIN(i + GRAIN_LAG, end - 1)] - cells[i]);
            across->mean[REACH + i] += isnan(value) ? 0 : value;
            across->grain[REACH + i] += isnan(step) ? 0 : step;
            counts[REACH + i] += isnan(value) ? 0 : 1;
        }
    }
    for (int i = 0; i < SECTION; i++) {
        float share = 2 * counts[i] > (float)(last - first) ? 1 / counts[i] : NAN;
        across->mean[i] *= share;
        across->grain[i] *= share;
    }
}

/* The median of `count` cells from `first` on, in steps of `step`; NaN if too few are seen. */
static float median_of(const float *cells, int first, int step, int count, int fewest)
{
    float seen[SECTION];
    int found = 0;
    for (int i = first; count-- > 0 && abs(i) <= REACH; i += step)
        if (!isnan(cells[REACH + i]))
            seen[found++] = cells[REACH + i];
    return found >= fewest ? ws_median(seen, (size_t)found) : NAN;
}

/* How a stripe stands out in one plane. */
typedef struct {
    float least, most; /* its contrast with the two sides */
    float grain;       /* of the smoother side */
} relief;

static relief measure_relief(const ws_top_view *top, const ws_lane_piece *piece,
                             ws_ground_plane plane)
{
    section across;
    take_section(top, piece, plane, &across);
    double slope = ws_curve_slope(&piece->curve, (piece->from_x_m + piece->to_x_m) / 2);
    double half_width = piece->width_m * hypot(1, slope) / WS_LANE_COLUMN_M / 2;
    int core = (int)(half_width * 0.6), side = (int)(half_width + 2);
    float middle = median_of(across.mean, -core, 1, 2 * core + 1, 1);
    float left = middle - median_of(across.mean, -side, -1, SIDE_CELLS, MIN_SIDE_CELLS);
    float right = middle - median_of(across.mean, side, 1, SIDE_CELLS, MIN_SIDE_CELLS);
    if (isnan(left + right))
        return (relief){0, 0, 1};
    return (relief){fminf(left, right), fmaxf(left, right),
                    fminf(median_of(across.grain, -side - GRAIN_LAG, -1, SIDE_CELLS, 1),
                          median_of(across.grain, side, 1, SIDE_CELLS, 1))};
}

/* Sets the piece's size in the image. False if it is not in view. */
static bool measure_pixels(const ws_mono_view *view, ws_lane_piece *piece)
{
    const double STEP_M = 0.02;
    double middle = (piece->from_x_m + piece->to_x_m) / 2;
    const ws_vec2 places[] = {
        {piece->from_x_m, 0}, {piece->to_x_m, 0}, {middle, 0}, {middle, STEP_M}};
    ws_vec2 pixels[WS_COUNT_OF(places)];
    for (size_t i = 0; i < WS_COUNT_OF(places); i++) {
        ws_vec3 point = {places[i].x, ws_polynomial_at(&piece->curve, places[i].x) + places[i].y, 0};
        if (!ws_camera_project(&view->camera, ws_pose_apply(&view->camera_from_vehicle, point),
                               &pixels[i]))
            return false;
    }
    ws_vec2 along = ws_vec2_sub(pixels[1], pixels[0]), across = ws_vec2_sub(pixels[3], pixels[2]);
    piece->length_px = ws_vec2_length(along);
    piece->blur_m = STEP_M * piece->length_px / fabs(ws_vec2_cross(along, across));
    return true;
}

/* 0 at `none`, 1 at `full`, and straight between them. */
static double ramp(double value, double none, double full)
{
    double share = (value - none) / (full - none);
    return WS_CLAMP(share, 0, 1);
}

/* Seen from above, anything upright points at the camera's foot, and starts some way from it. */
static bool is_upright(const ws_mono_view *view, const ws_lane_piece *piece)
{
    const double MAX_MISS_RAD = 0.05, NEAREST_M = 1.5;
    double x = WS_CLAMP(view->position.x, piece->from_x_m, piece->to_x_m);
    ws_vec2 start = {x - view->position.x, ws_polynomial_at(&piece->curve, x) - view->position.y};
    ws_vec2 direction = {1, ws_curve_slope(&piece->curve, (piece->from_x_m + piece->to_x_m) / 2)};
    double range = ws_vec2_length(start);
    return range > NEAREST_M &&
           fabs(ws_vec2_cross(start, direction)) < MAX_MISS_RAD * range * ws_vec2_length(direction);
}

static double clarity_of(relief seen, double min_contrast)
{
    const double FULL_CONTRAST = 2; /* times the least */
    const double GRAIN_NONE = 1.5, GRAIN_FULL = 4;
    /* A curb's top lies between a face and a pavement, which differ. Paint has road on both sides.
     */
    const double BALANCE_NONE = 0.3, BALANCE_FULL = 0.6;
    return ramp(seen.least, min_contrast / 2, FULL_CONTRAST * min_contrast) *
           ramp(seen.least / seen.grain, GRAIN_NONE, GRAIN_FULL) *
           ramp(seen.least / seen.most, BALANCE_NONE, BALANCE_FULL);
}

void ws_lane_piece_examine(const ws_top_view *top, ws_lane_piece *piece)
{
    const ws_lane_config *config = top->config;
    const double MIN_LENGTH_PX = 6;
    piece->clarity = 0;
    if (!measure_pixels(top->view, piece) || piece->length_px < MIN_LENGTH_PX ||
        is_upright(top->view, piece))
        return;
    relief light = measure_relief(top, piece, WS_LIGHTNESS);
    relief yellow = measure_relief(top, piece, WS_YELLOWNESS);
    double as_white = clarity_of(light, config->min_contrast);
    double as_yellow = clarity_of(yellow, config->min_yellowness);
    piece->plane = as_yellow > as_white ? WS_YELLOWNESS : WS_LIGHTNESS;
    piece->contrast = as_yellow > as_white ? yellow.least : light.least;
    piece->yellow = yellow.least > WS_MAX(config->min_yellowness, light.least / 3);
    piece->clarity = WS_MAX(as_white, as_yellow);
    if (piece->clarity > 0.05 && getenv("DBG")) { relief red = measure_relief(top, piece, WS_REDNESS); //DBG
        fprintf(stderr, "x %5.1f %5.1f y %5.2f %5.2f w %.2f sc %.3f bl %.3f px %3.0f L %.2f %.2f g%.3f Y %.2f %.2f g%.3f R %.2f %.2f c %.2f\n", piece->from_x_m, piece->to_x_m, ws_polynomial_at(&piece->curve, piece->from_x_m), ws_polynomial_at(&piece->curve, piece->to_x_m), piece->width_m, piece->scatter_m, piece->blur_m, piece->length_px, light.least, light.most, light.grain, yellow.least, yellow.most, yellow.grain, red.least, red.most, piece->clarity); } //DBG
}
