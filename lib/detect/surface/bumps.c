/* Speed bumps (Oniga 5.1.2). A crest is a cell with an uphill side before it and a downhill side
 * behind. Crests that join up across the vehicle's path are measured on their mean section. */
#include "base/numeric.h"
#include "detect/surface/finders.h"
#include "detect/surface/section.h"
#include "image/morphology.h"

/* From a crest to the level road: for a rubber strip, a hump and a table. */
static const double REACHES_M[] = {0.7, 1.4, 2.8};
static const double AVERAGED_M = 0.4, HALF_VEHICLE_M = 0.9, MOST_SKEW = 0.6;
static const double CREST_SHARE = 0.6;

/* The smooth heights, averaged across the road. */
static ws_status average_across(ws_surface_search *search)
{
    const ws_image *smooth = &search->surface->smooth;
    const int radius = ws_grid_cells(&search->surface->map.layout, AVERAGED_M / 2);
    WS_TRY(ws_image_reshape(&search->plane, smooth->width, smooth->height, 1, WS_F32));
    ws_image_fill(&search->plane, NAN);
    const float share = 1 / (float)(2 * radius + 1);
    for (int row = 0; row < smooth->height; row++) {
        const float *heights = ws_row_f32(smooth, row);
        float *mean = ws_row_f32(&search->plane, row);
        for (int i = radius; i < smooth->width - radius; i++)
            mean[i] = 0;
        for (int k = -radius; k <= radius; k++)
            for (int i = radius; i < smooth->width - radius; i++)
                mean[i] += share * heights[i + k];
    }
    return WS_OK;
}

static ws_status mark_crests(ws_surface_search *search, int reach)
{
    const ws_image *plane = &search->plane;
    const float least = (float)(CREST_SHARE * search->config.min_bump_height_m);
    const int width = plane->width;
    WS_TRY(ws_search_clear_mask(search));
    for (int row = reach; row < plane->height - reach; row++) {
        const float *before = ws_row_f32(plane, row - reach), *here = ws_row_f32(plane, row);
        const float *behind = ws_row_f32(plane, row + reach);
        uint8_t *crest = ws_row_u8(&search->mask, row);
        for (int i = 0; i < width; i++) {
            float rise = here[i] - before[i], fall = here[i] - behind[i];
            crest[i] = (rise + fall > 2 * least) & (rise > 0) & (fall > 0);
        }
    }
    /* A crest must be unbroken for half the least width. */
    int radius = ws_grid_cells(&search->surface->map.layout, search->config.min_bump_width_m / 4);
    WS_TRY(ws_morphology_open(&search->mask, radius, 0, &search->mask));
    return ws_components_find(&search->mask, WS_CONNECT_8, &search->components);
}

/* The crest's row as a line over the columns. */
static bool fit_crest(const ws_surface_search *search, const ws_component *crest,
                      ws_polynomial *axis)
{
    const ws_run *runs = search->components.runs.items;
    ws_least_squares system = {.unknowns = 2};
    for (int i = crest->first_run; i >= 0; i = runs[i].next)
        for (int column = runs[i].x0; column <= runs[i].x1; column++)
            ws_least_squares_add(&system, (const double[]){1, column}, runs[i].y, 1);
    *axis = (ws_polynomial){.degree = 1};
    return ws_least_squares_solve(&system, axis->c) && fabs(axis->c[1]) < MOST_SKEW;
}

/* Returns the share of the ground before and behind the bump that is road. */
static double take_section(const ws_cell_map *map, const ws_component *crest,
                           const ws_polynomial *axis, int inner, int outer, ws_section *section)
{
    double road[2] = {0, 0}, known[2] = {1, 1};
    /* A bump's ends taper, or run into the curb. */
    const int end = (crest->x1 - crest->x0) / 5;
    for (int column = crest->x0 + end; column <= crest->x1 - end; column++) {
        int middle = (int)lround(ws_polynomial_at(axis, column));
        for (int i = -outer; i <= outer; i++) {
            if (!ws_grid_contains(&map->layout, middle + i, column))
                continue;
            const ws_surface_cell *cell = ws_cell_at(map, middle + i, column);
            ws_section_add(section, i, cell);
            if (abs(i) >= inner) {
                road[i > 0] += cell->kind == WS_CELL_ROAD;
                known[i > 0] += cell->kind != WS_CELL_UNKNOWN;
            }
        }
    }
    return fmin(road[0] / known[0], road[1] / known[1]);
}

static bool crosses_path(const ws_surface_search *search, const ws_component *crest)
{
    const ws_grid_layout *layout = &search->surface->map.layout;
    ws_vec2 right = ws_grid_place(layout, crest->y0, crest->x0);
    ws_vec2 left = ws_grid_place(layout, crest->y0, crest->x1);
    double path = ws_surface_path(search->surface, right.x);
    return left.y - right.y + AVERAGED_M >= search->config.min_bump_width_m &&
           right.y < path + HALF_VEHICLE_M / 2 && left.y > path - HALF_VEHICLE_M / 2;
}

static ws_status outline_bump(const ws_grid_layout *layout, const ws_component *crest,
                              const ws_polynomial *axis, const ws_section_shape *shape,
                              ws_feature *bump)
{
    enum { POINTS_ACROSS = 6 };
    for (int i = 0; i < 2 * POINTS_ACROSS; i++) {
        bool near = i < POINTS_ACROSS;
        double along = (near ? i : 2 * POINTS_ACROSS - 1 - i) / (POINTS_ACROSS - 1.0);
        double column = crest->x0 - 0.5 + along * (crest->x1 - crest->x0 + 1);
        double foot = near ? shape->from_cells : shape->to_cells;
        ws_vec2 place = ws_grid_place(layout, ws_polynomial_at(axis, column) + foot, column);
        WS_TRY(WS_PUSH(&bump->outline,
                       (ws_vec3){place.x, place.y, ws_polynomial_at(&shape->road, foot)}));
    }
    double width_m = (crest->x1 - crest->x0 + 1) * layout->cell_m;
    bump->relief_m = shape->relief_m;
    bump->area_m2 = width_m * (shape->to_cells - shape->from_cells) * layout->cell_m;
    bump->volume_m3 = width_m * shape->area_cells_m * layout->cell_m;
    return WS_OK;
}

/* One bump shows at several reaches. The section that stands highest over its road has all of it.
 */
static void keep_higher(ws_features *found)
{
    ws_feature *last = &found->items[found->count - 1];
    for (ws_feature *other = found->items; other < last; other++)
        if (other->kind == last->kind &&
            ws_box2d_shared_area(ws_feature_bounds(other), ws_feature_bounds(last)) > 0) {
            const double CLEARLY = 1.15;
            if (last->score * last->relief_m > CLEARLY * other->score * other->relief_m) {
                ws_feature lower = *other;
                *other = *last;
                *last = lower;
            }
            WS_RELEASE(&last->outline);
            found->count--;
            return;
        }
}

static ws_status judge_crest(ws_surface_search *search, const ws_component *crest, int reach)
{
    const ws_road_surface_config *config = &search->config;
    const ws_surface *surface = search->surface;
    const int outer = reach + ws_grid_cells(&surface->map.layout, 1);
    ws_polynomial axis;
    if (!crosses_path(search, crest) || !fit_crest(search, crest, &axis))
        return WS_OK;
    ws_section section = {0};
    ws_section_shape shape;
    double road_share = take_section(&surface->map, crest, &axis, reach, outer, &section);
    if (!ws_section_measure(&section, 1, reach, outer, &shape) ||
        shape.relief_m > config->max_bump_height_m)
        return WS_OK;
    double clarity = shape.relief_m / hypot(shape.road_misfit_m, shape.error_m);
    double score = ws_ramp(shape.relief_m / config->min_bump_height_m, 0.6, 1.4) *
                   ws_ramp(clarity, 4, 10) * ws_ramp(road_share, 0.5, 0.8);
    if (score == 0)
        return WS_OK;
    ws_feature *bump;
    WS_TRY(ws_features_add(search->found, WS_FEATURE_BUMP, &bump));
    bump->score = score;
    WS_TRY(outline_bump(&surface->map.layout, crest, &axis, &shape, bump));
    keep_higher(search->found);
    return WS_OK;
}

ws_status ws_find_bumps(ws_surface_search *search)
{
    WS_TRY(average_across(search));
    for (size_t k = 0; k < WS_COUNT_OF(REACHES_M); k++) {
        int reach = ws_grid_cells(&search->surface->map.layout, REACHES_M[k]);
        WS_TRY(mark_crests(search, reach));
        for (size_t i = 0; i < search->components.count; i++)
            WS_TRY(judge_crest(search, &search->components.items[i], reach));
    }
    return WS_OK;
}
