/* Side delimiters: clusters of obstacle cells (Oniga 5.2.3), and lines along which the ground
 * steps up or down from the road (5.2.4). */
#include "detect/surface/finders.h"
#include "image/morphology.h"

/* A step is measured between the cells this far to either side. */
enum { STEP_REACH = 2 };
enum { RISES_LEFT = 1, RISES_RIGHT };
static const double SIMPLIFIED_CELLS = 0.7;

static bool is_left_of_path(const ws_surface *surface, ws_vec2 place)
{
    return place.y > ws_surface_path(surface, place.x);
}

/* The ground's height near a place; failing that, the profile's. */
static double foot_height(const ws_surface *surface, ws_vec2 place, bool left)
{
    const ws_grid_layout *layout = &surface->map.layout;
    int row = ws_grid_row(layout, place.x), column = ws_grid_column(layout, place.y);
    for (int i = 1; i <= 2 * STEP_REACH; i++) {
        int inner = left ? column - i : column + i;
        if (ws_grid_contains(layout, row, inner) &&
            ws_cell_at(&surface->map, row, inner)->kind == WS_CELL_ROAD)
            return ws_cell_at(&surface->map, row, inner)->height_m;
    }
    return ws_profile_at(&surface->profile, place.x);
}

/* Makes a delimiter of the search's line, averaged over three points and running away from us. */
static ws_status add_delimiter(ws_surface_search *search, ws_feature about)
{
    ws_polyline *line = &search->line;
    if (line->count < 2)
        return WS_OK;
    ws_vec2 before = line->items[0];
    for (size_t i = 1; i + 1 < line->count; i++) {
        ws_vec2 sum = ws_vec2_add(ws_vec2_add(before, line->items[i]), line->items[i + 1]);
        before = line->items[i];
        line->items[i] = ws_vec2_scale(sum, 1.0 / 3);
    }
    ws_polyline_simplify(line, SIMPLIFIED_CELLS * search->surface->map.layout.cell_m);
    ws_feature *delimiter;
    WS_TRY(ws_features_add(search->found, about.kind, &delimiter));
    delimiter->score = about.score;
    delimiter->relief_m = about.relief_m;
    delimiter->left = about.left;
    bool reversed = line->items[0].x > line->items[line->count - 1].x;
    for (size_t i = 0; i < line->count; i++) {
        ws_vec2 place = line->items[reversed ? line->count - 1 - i : i];
        WS_TRY(
            WS_PUSH(&delimiter->outline,
                    (ws_vec3){place.x, place.y, foot_height(search->surface, place, about.left)}));
    }
    return WS_OK;
}

/* Sets the search's line to the cluster's nearest cell in each direction from the camera, and its
 * values to the cells' heights over the road. Adds to `leftness` how many more lie left than right.
 */
static ws_status trace_front(ws_surface_search *search, const ws_component *cluster, int *leftness)
{
    enum { BEARINGS = 256 };
    const ws_surface *surface = search->surface;
    const ws_run *runs = search->components.runs.items;
    ws_vec2 nearest[BEARINGS + 1];
    bool found[BEARINGS + 1] = {false};
    search->values.count = search->line.count = 0;
    for (int i = cluster->first_run; i >= 0; i = runs[i].next) {
        double road_m =
            ws_profile_at(&surface->profile, ws_grid_place(&surface->map.layout, runs[i].y, 0).x);
        for (int column = runs[i].x0; column <= runs[i].x1; column++) {
            const ws_surface_cell *cell = ws_cell_at(&surface->map, runs[i].y, column);
            ws_vec2 place = ws_grid_place(&surface->map.layout, runs[i].y, column);
            double ahead = place.x - surface->camera.x, aside = place.y - surface->camera.y;
            if (cell->kind != WS_CELL_OBSTACLE || !cell->seen || ahead <= 0)
                continue;
            WS_TRY(WS_PUSH(&search->values, (float)(cell->height_m - road_m)));
            *leftness += is_left_of_path(surface, place) ? 1 : -1;
            /* Rows come from near to far, and a cell blocks all the directions that it spans. */
            double per_side = BEARINGS / 2.0 / (ahead + fabs(aside));
            double middle = BEARINGS / 2.0 + aside * per_side + 0.5;
            double half = surface->map.layout.cell_m / 2 * per_side;
            for (int k = (int)fmax(middle - half, 0); k <= fmin(middle + half, BEARINGS); k++)
                if (!found[k]) {
                    found[k] = true;
                    nearest[k] = place;
                }
        }
    }
    for (int k = 0; k <= BEARINGS; k++)
        if (found[k])
            WS_TRY(WS_PUSH(&search->line, nearest[k]));
    return WS_OK;
}

static ws_status find_obstacle_delimiters(ws_surface_search *search)
{
    const double HALF_SURE_CELLS = 6, TOP_QUANTILE = 0.9;
    const ws_cell_map *map = &search->surface->map;
    WS_TRY(ws_search_clear_mask(search));
    uint8_t *mask = search->mask.data;
    for (size_t i = 0; i < map->cells.count; i++)
        mask[i] = map->cells.items[i].kind == WS_CELL_OBSTACLE && map->cells.items[i].seen;
    WS_TRY(ws_dilate(&search->mask, 0, 2, &search->mask));
    WS_TRY(ws_components_find(&search->mask, WS_CONNECT_8, &search->components));
    for (size_t i = 0; i < search->components.count; i++) {
        int leftness = 0;
        WS_TRY(trace_front(search, &search->components.items[i], &leftness));
        double cells = (double)search->values.count;
        ws_feature about = {
            .kind = WS_FEATURE_OBSTACLE_DELIMITER,
            .score = cells / (cells + HALF_SURE_CELLS),
            .relief_m = ws_quantile(search->values.items, search->values.count, TOP_QUANTILE),
            .left = leftness > 0};
        WS_TRY(add_delimiter(search, about));
    }
    return WS_OK;
}

static float step_at(const ws_surface *surface, int row, int column)
{
    return ws_smooth_at(surface, row, column + STEP_REACH) -
           ws_smooth_at(surface, row, column - STEP_REACH);
}

/* The threshold grows with distance, as the noise does. */
static ws_status mark_steps(ws_surface_search *search)
{
    const double DOUBLED_AT_HEIGHTS = 40;
    const ws_surface *surface = search->surface;
    const int columns = surface->smooth.width;
    WS_TRY(ws_search_clear_mask(search));
    for (int row = 0; row < surface->smooth.height; row++) {
        double heights = ws_grid_place(&surface->map.layout, row, 0).x / surface->camera.z;
        const float least =
            (float)(search->config.min_step_m * (1 + fabs(heights) / DOUBLED_AT_HEIGHTS));
        const float *smooth = ws_row_f32(&surface->smooth, row);
        uint8_t *mask = ws_row_u8(&search->mask, row);
        for (int i = STEP_REACH; i < columns - STEP_REACH; i++) {
            float step = smooth[i + STEP_REACH] - smooth[i - STEP_REACH];
            mask[i] = (uint8_t)((step > least) * RISES_LEFT + (step < -least) * RISES_RIGHT);
        }
    }
    return ws_components_find(&search->mask, WS_CONNECT_8, &search->components);
}

static bool borders_road(const ws_cell_map *map, int row, int column, int inward)
{
    for (int i = 0; i <= STEP_REACH; i++)
        if (ws_grid_contains(&map->layout, row, column + i * inward) &&
            ws_cell_at(map, row, column + i * inward)->kind == WS_CELL_ROAD)
            return true;
    return false;
}

/* Adds the middle of the step nearest the road in a run to the line, and its height to the values.
 */
static ws_status add_step(ws_surface_search *search, const ws_run *run, bool left)
{
    const ws_surface *surface = search->surface;
    const int outward = left ? 1 : -1, inner = left ? run->x0 : run->x1;
    if (!borders_road(&surface->map, run->y, inner, -outward))
        return WS_OK;
    double sum = 0, moment = 0, highest = 0;
    for (int i = 0; i <= WS_MIN(run->x1 - run->x0, 2 * STEP_REACH); i++) {
        double step = fabsf(step_at(surface, run->y, inner + i * outward));
        sum += step;
        moment += step * (inner + i * outward);
        highest = fmax(highest, step);
    }
    if (!ws_cell_at(&surface->map, run->y, inner)->seen)
        return WS_OK;
    WS_TRY(WS_PUSH(&search->values, (float)highest));
    return WS_PUSH(&search->line, ws_grid_place(&surface->map.layout, run->y, moment / sum));
}

static ws_status judge_steps(ws_surface_search *search, const ws_component *steps)
{
    const ws_surface *surface = search->surface;
    const ws_run *runs = search->components.runs.items;
    const double least_rows = search->config.min_delimiter_length_m / surface->map.layout.cell_m;
    if (steps->y1 - steps->y0 + 1 < least_rows)
        return WS_OK;
    const ws_run *first = &runs[steps->first_run];
    const bool left =
        is_left_of_path(surface, ws_grid_place(&surface->map.layout, first->y, first->x0));
    search->values.count = search->line.count = 0;
    /* Of several runs in a row, the innermost counts. */
    for (int i = steps->first_run, last_row = -1; i >= 0; last_row = runs[i].y, i = runs[i].next)
        if (left ? runs[i].y != last_row : runs[i].next < 0 || runs[runs[i].next].y != runs[i].y)
            WS_TRY(add_step(search, &runs[i], left));
    double rows = (double)search->line.count;
    if (rows < least_rows)
        return WS_OK;
    bool rising = (steps->value == RISES_LEFT) == left;
    double height_m = ws_median(search->values.items, search->values.count);
    return add_delimiter(search, (ws_feature){.kind = rising ? WS_FEATURE_RISING_DELIMITER
                                                             : WS_FEATURE_FALLING_DELIMITER,
                                              .score = rows / (rows + least_rows),
                                              .relief_m = rising ? height_m : -height_m,
                                              .left = left});
}

ws_status ws_find_delimiters(ws_surface_search *search)
{
    WS_TRY(find_obstacle_delimiters(search));
    WS_TRY(mark_steps(search));
    for (size_t i = 0; i < search->components.count; i++)
        WS_TRY(judge_steps(search, &search->components.items[i]));
    return WS_OK;
}
