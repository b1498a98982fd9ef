/* Lane grooves (Oniga 5.3.4). A cell votes when the road rises on both sides of it. Votes are
 * counted along lines that follow the vehicle's path, give or take a slant, and the best line on
 * each side of the path is measured on its mean section. */
#include "base/numeric.h"
#include "detect/surface/finders.h"
#include "detect/surface/section.h"

/* From a groove's middle to the level road, and how much of that road is looked at. */
static const double REACH_M = 0.45, SHOULDER_M = 0.3;
/* Further off, a groove's depth is lost in the noise. */
static const double RANGE_HEIGHTS = 9;
static const double SLANT_STEP = 0.02, VOTING_SHARE = 0.5, LEAST_VOTES = 0.6;
enum { SLANTS = 5 };
enum { UNSEEN, LEVEL, HOLLOW };

typedef struct {
    double across_m, slant; /* from the path, at the middle of the rows in use */

} course;

typedef struct {
    ws_surface_search *search;
    int reach, first_row, end_row;
} groove_search;

static ws_status cast_votes(groove_search *work)
{
    const ws_surface *surface = work->search->surface;
    const ws_grid_layout *layout = &surface->map.layout;
    const float least = (float)(VOTING_SHARE * work->search->config.min_groove_depth_m);
    WS_TRY(ws_search_clear_mask(work->search));
    work->first_row = work->end_row;
    for (int row = work->end_row - 1; row >= 0; row--) {
        const float *heights = ws_row_f32(&surface->smooth, row);
        for (int i = work->reach; i < layout->columns - work->reach; i++) {
            float right = heights[i - work->reach] - heights[i];
            float left = heights[i + work->reach] - heights[i];
            if (isnan(right + left) || !ws_cell_at(&surface->map, row, i)->seen)
                continue;
            bool hollow = right + left > 2 * least && right > 0 && left > 0;
            ws_row_u8(&work->search->mask, row)[i] = hollow ? HOLLOW : LEVEL;
            work->first_row = row;
        }
    }
    return WS_OK;
}

static double course_y(const groove_search *work, course line, double row)
{
    const ws_surface *surface = work->search->surface;
    const ws_grid_layout *layout = &surface->map.layout;
    double from_middle_m = (row - (work->first_row + work->end_row) / 2.0) * layout->cell_m;
    return ws_surface_path(surface, ws_grid_place(layout, row, 0).x) + line.across_m +
           line.slant * from_middle_m;
}

static int course_column(const groove_search *work, course line, int row)
{
    return ws_grid_column(&work->search->surface->map.layout, course_y(work, line, row));
}

static int vote_at(const groove_search *work, course line, int row)
{
    const ws_image *mask = &work->search->mask;
    int column = course_column(work, line, row);
    return ws_image_contains(mask, column, row) ? ws_row_u8(mask, row)[column] : UNSEEN;
}

/* Where the votes tie, as they do all over a deep groove, the deepest line is the best. */
static course best_course(const groove_search *work, double side)
{
    const ws_surface *surface = work->search->surface;
    const double cell_m = surface->map.layout.cell_m;
    const int offsets = ws_grid_cells(&surface->map.layout, work->search->config.groove_reach_m);
    course best = {0, 0};
    double deepest = 0;
    for (int slant = -SLANTS; slant <= SLANTS; slant++)
        for (int offset = 0; offset < WS_MIN(offsets, surface->map.layout.columns); offset++) {
            course line = {side * (offset + 0.5) * cell_m, slant * SLANT_STEP};
            double depth = 0;
            for (int row = work->first_row; row < work->end_row; row += 2) {
                if (vote_at(work, line, row) != HOLLOW)
                    continue;
                const float *middle =
                    ws_row_f32(&surface->smooth, row) + course_column(work, line, row);
                depth += fminf(middle[-work->reach], middle[work->reach]) - *middle;
            }
            if (depth > deepest) {
                deepest = depth;
                best = line;
            }
        }
    return best;
}

/* Narrows the rows to the stretch in which votes outweigh their lack most. Returns their share. */
static double find_stretch(const groove_search *work, course line, int *first, int *end)
{
    double sum = 0, best = 0;
    *first = *end = work->first_row;
    for (int row = work->first_row, start = row; row < work->end_row; row++) {
        sum += vote_at(work, line, row) == HOLLOW ? 1 - LEAST_VOTES : -LEAST_VOTES;
        if (sum <= 0) {
            sum = 0;
            start = row + 1;
        } else if (sum > best) {
            best = sum;
            *first = start;
            *end = row + 1;
        }
    }
    return *end > *first ? LEAST_VOTES + best / (*end - *first) : 0;
}

static ws_status outline_groove(const groove_search *work, course line, int first, int end,
                                const ws_section_shape *shape, ws_feature *groove)
{
    enum { POINTS_ALONG = 8 };
    const ws_surface *surface = work->search->surface;
    const double cell_m = surface->map.layout.cell_m, length_m = (end - first) * cell_m;
    for (int i = 0; i < 2 * POINTS_ALONG; i++) {
        bool right = i < POINTS_ALONG;
        double along = (right ? i : 2 * POINTS_ALONG - 1 - i) / (POINTS_ALONG - 1.0);
        double row = first - 0.5 + along * (end - first);
        double x = ws_grid_place(&surface->map.layout, row, 0).x;
        double y =
            course_y(work, line, row) + (right ? shape->from_cells : shape->to_cells) * cell_m;
        WS_TRY(WS_PUSH(&groove->outline, (ws_vec3){x, y, ws_profile_at(&surface->profile, x)}));
    }
    groove->relief_m = shape->relief_m;
    groove->area_m2 = length_m * (shape->to_cells - shape->from_cells) * cell_m;
    groove->volume_m3 = length_m * shape->area_cells_m * cell_m;
    groove->left = line.across_m > 0;
    return WS_OK;
}

/* Heights are taken from the row's own level, so that a hill does not blur the section. */
static void take_section(const groove_search *work, course line, int first, int end, int outer,
                         ws_section *section)
{
    const ws_surface *surface = work->search->surface;
    for (int row = first; row < end; row++) {
        int middle = course_column(work, line, row);
        float level = (ws_smooth_at(surface, row, middle - work->reach) +
                       ws_smooth_at(surface, row, middle + work->reach)) /
                      2;
        for (int i = -outer; i <= outer && !isnan(level); i++)
            if (ws_grid_contains(&surface->map.layout, row, middle + i)) {
                ws_surface_cell cell = *ws_cell_at(&surface->map, row, middle + i);
                cell.height_m -= level;
                ws_section_add(section, i, &cell);
            }
    }
}

static ws_status judge_course(const groove_search *work, course line)
{
    const double STEEPEST_CROSSFALL = 0.06;
    const ws_road_surface_config *config = &work->search->config;
    const ws_grid_layout *layout = &work->search->surface->map.layout;
    const int outer = work->reach + ws_grid_cells(layout, SHOULDER_M);
    int first, end;
    double votes = find_stretch(work, line, &first, &end);
    if ((end - first) * layout->cell_m < config->min_groove_length_m)
        return WS_OK;
    ws_section section = {0};
    ws_section_shape shape;
    take_section(work, line, first, end, outer, &section);
    if (!ws_section_measure(&section, -1, work->reach, outer, &shape) ||
        fabs(shape.road.c[1]) > STEEPEST_CROSSFALL * layout->cell_m)
        return WS_OK;
    /* A groove that straddles the path is found from both sides. */
    const ws_features *found = work->search->found;
    if (found->count > 0 && found->items[found->count - 1].kind == WS_FEATURE_GROOVE &&
        fabs(found->items[found->count - 1].outline.items[0].y - course_y(work, line, first)) <
            1.5 * REACH_M)
        return WS_OK;
    ws_feature *groove;
    WS_TRY(ws_features_add(work->search->found, WS_FEATURE_GROOVE, &groove));
    groove->score = ws_ramp(shape.relief_m / config->min_groove_depth_m, 0.6, 1.4) *
                    ws_ramp(shape.relief_m / shape.road_misfit_m, 6, 14) *
                    ws_ramp(votes, LEAST_VOTES, 0.85);
    return outline_groove(work, line, first, end, &shape, groove);
}

ws_status ws_find_grooves(ws_surface_search *search)
{
    const ws_surface *surface = search->surface;
    const ws_grid_layout *layout = &surface->map.layout;
    int end_row = ws_grid_row(layout, surface->camera.x + RANGE_HEIGHTS * surface->camera.z);
    groove_search work = {search, ws_grid_cells(layout, REACH_M), 0, WS_MAX(end_row, 0)};
    WS_TRY(cast_votes(&work));
    WS_TRY(judge_course(&work, best_course(&work, 1)));
    return judge_course(&work, best_course(&work, -1));
}
