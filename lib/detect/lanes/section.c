#include "detect/lanes/section.h"

#include "base/cpu.h"
#include "base/numeric.h"

enum {
    REACH = 64, /* cells to either side of the middle */
    CELLS = 2 * REACH + 1,
    SIDE_CELLS = 16,
    MIN_SIDE_CELLS = 3,
    GRAIN_LAG = 4,
    SEAM_CELLS = 5,
    STEP_CELLS = 5,
    TWIN_GAP_CELLS = 12,
    TWIN_CELLS = 14,
};
static const double GRAIN_LENGTH_M = 0.3, CORE_SHARE = 0.6;
/* Cameras sharpen their images, which draws a dark rim this wide around anything light. */
static const double HALO_PX = 3;
static const double LOWEST_CURB_M = 0.04, HIGHEST_CURB_M = 0.2;

/* NaN where mostly unseen. */
typedef struct {
    float mean[CELLS];  /* less the middle cell */
    float grain[CELLS]; /* the mean difference from the cell GRAIN_LAG further on */
    float counts[CELLS];
} section;

WS_VECTORISED static void add_row(const float *cells, int first, int end, section *restrict across)
{
    float middle = cells[0];
    for (int i = first; i < end; i++) {
        float value = cells[i] - middle, change = fabsf(cells[i + GRAIN_LAG] - cells[i]);
        across->mean[REACH + i] += isnan(value) ? 0 : value;
        across->grain[REACH + i] += isnan(change) ? 0 : change;
        across->counts[REACH + i] += isnan(value) ? 0 : 1;
    }
}

static section take_section(const ws_top_view *top, const ws_lane_piece *piece,
                            ws_ground_plane plane)
{
    section across = {0};
    int first = (int)lround(ws_top_view_row(top, piece->to_x_m));
    int last = (int)lround(ws_top_view_row(top, piece->from_x_m));
    for (int row = first; row <= last; row++) {
        double y = ws_polynomial_at(&piece->curve, ws_top_view_ground(top, 0, row).x);
        int middle = (int)(ws_top_view_column(top, y) + 0.5);
        if (middle >= 0 && middle < top->columns)
            add_row(ws_row_f32(&top->picture.planes[plane], row) + middle, -WS_MIN(REACH, middle),
                    WS_MIN(REACH + 1, top->columns - middle - GRAIN_LAG), &across);
    }
    for (int i = 0; i < CELLS; i++) {
        float share = 3 * across.counts[i] > (float)(last - first) ? 1 / across.counts[i] : NAN;
        across.mean[i] *= share;
        across.grain[i] *= share;
    }
    return across;
}

/* The median of those of `count` cells that are seen; NaN if there are too few. */
static float median_of(const float *cells, int count, int fewest)
{
    float seen[CELLS];
    return ws_finite_quantile(cells, (size_t)count, 0.5, (size_t)fewest, seen);
}

/* One side of a section, from the stripe's edge outwards, as depths below the stripe. */
typedef struct {
    float depth[REACH + 1], grain[REACH + 1];
    int count;
} flank;

static flank cut_flank(const section *across, float middle, int first, int way)
{
    flank side = {.count = WS_MAX(REACH - GRAIN_LAG - first, 0)};
    for (int i = 0; i <= REACH; i++) {
        int at = REACH + way * (first + i);
        side.depth[i] = i < side.count ? middle - across->mean[at] : NAN;
        side.grain[i] = i < side.count ? across->grain[way > 0 ? at : at - GRAIN_LAG] : NAN;
    }
    return side;
}

/* Cuts the twin of a double line out: a stripe after a gap, with the same road behind it. */
static void remove_twin(flank *side)
{
    const float TWIN_SHARE = 0.7f, SAME_ROAD_SHARE = 0.3f;
    float gap = 0;
    int start = 0;
    for (; start < TWIN_GAP_CELLS && !(side->depth[start] < TWIN_SHARE * gap); start++)
        gap = fmaxf(gap, side->depth[start]);
    int end = start;
    while (end < start + TWIN_CELLS && side->depth[end] < TWIN_SHARE * gap)
        end++;
    float behind = median_of(side->depth + end + 1, STEP_CELLS, 1);
    if (start == TWIN_GAP_CELLS || !(fabsf(behind - gap) < SAME_ROAD_SHARE * gap))
        return;
    for (int i = 0; i <= REACH; i++) {
        int from = i + end + 1;
        side->depth[i] = from <= REACH ? side->depth[from] : NAN;
        side->grain[i] = from <= REACH ? side->grain[from] : NAN;
    }
}

/* What is left by chance of the single rows' grain, and what the mean itself shows. */
static float grain_of(const flank *side, float by_chance)
{
    float grains[SIDE_CELLS];
    for (int i = 0; i < SIDE_CELLS; i++)
        grains[i] = by_chance * side->grain[i] + fabsf(side->depth[i + GRAIN_LAG] - side->depth[i]);
    return median_of(grains, SIDE_CELLS, 1);
}

/* A curb's face hides road in proportion to its height and to its distance. */
static float step_at_foot(const ws_mono_view *view, const ws_lane_piece *piece, const flank *side,
                          int first)
{
    double x = (piece->from_x_m + piece->to_x_m) / 2, slope = ws_curve_slope(&piece->curve, x);
    double aside_m =
        ws_polynomial_at(&piece->curve, x) + slope * (view->position.x - x) - view->position.y;
    double cells_per_m = fabs(aside_m) / view->position.z / WS_LANE_COLUMN_M;
    int from = WS_MAX((int)fmin(LOWEST_CURB_M * cells_per_m, REACH) - 2, 2);
    int to = (int)fmin(HIGHEST_CURB_M * cells_per_m, REACH - first - STEP_CELLS - GRAIN_LAG);
    float greatest = 0;
    for (int i = from; i <= to; i += 2) {
        int face = WS_MIN(i, STEP_CELLS);
        float step = median_of(side->depth + i + 2, STEP_CELLS, MIN_SIDE_CELLS) -
                     median_of(side->depth + i - face, face, 1);
        greatest = fmaxf(greatest, fabsf(step));
    }
    return greatest;
}

ws_lane_relief ws_lane_piece_relief(const ws_top_view *top, const ws_lane_piece *piece,
                                    ws_ground_plane plane)
{
    section across = take_section(top, piece, plane);
    double x = (piece->from_x_m + piece->to_x_m) / 2;
    double half =
        piece->width_m * hypot(1, ws_curve_slope(&piece->curve, x)) / WS_LANE_COLUMN_M / 2;
    int core = (int)(half * CORE_SHARE), clear = (int)(half + 2);
    int halo = (int)fmin(HALO_PX * piece->blur_m / WS_LANE_COLUMN_M, SEAM_CELLS);
    int inwards = ws_polynomial_at(&piece->curve, x) > top->view->position.y ? 1 : -1;
    float middle = median_of(across.mean + REACH - core, 2 * core + 1, 1);
    float by_chance = (float)sqrt(GRAIN_LENGTH_M / ws_lane_piece_seen_length(piece));

    ws_lane_relief seen = {0};
    for (int which = WS_NEAR_SIDE; which <= WS_FAR_SIDE; which++) {
        flank side = cut_flank(&across, middle, clear, which == WS_NEAR_SIDE ? inwards : -inwards);
        remove_twin(&side);
        seen.sides[which] = median_of(side.depth, SIDE_CELLS, MIN_SIDE_CELLS);
        seen.outer[which] = median_of(side.depth + SIDE_CELLS, SIDE_CELLS, MIN_SIDE_CELLS);
        seen.grain += grain_of(&side, by_chance) / 2;
        for (int i = halo; i < SEAM_CELLS; i++)
            seen.seam = fmaxf(seen.seam, side.depth[i] - seen.sides[which]);
        if (which == WS_NEAR_SIDE && plane == WS_LIGHTNESS)
            seen.step = step_at_foot(top->view, piece, &side, clear);
    }
    if (isnan(seen.sides[WS_NEAR_SIDE] + seen.sides[WS_FAR_SIDE] + seen.grain))
        return (ws_lane_relief){.grain = 1};
    seen.least = fminf(seen.sides[WS_NEAR_SIDE], seen.sides[WS_FAR_SIDE]);
    seen.most = fmaxf(seen.sides[WS_NEAR_SIDE], seen.sides[WS_FAR_SIDE]);
    return seen;
}
