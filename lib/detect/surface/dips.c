#include "detect/surface/dips.h"

#include <string.h>

#include "geometry/fit.h"
#include "image/morphology.h"

/* A box is three cells wide, and those of the ring are REACH cells from the middle one. Each level
 * has a margin of empty cells, so that a ring needs no bounds checks. */
enum { BOX = 3, REACH = 4, MARGIN = REACH + 2, RING = 8, LEAST_RING = 5, MOST_DIPS = 32 };
enum { BAND = 20 };
static const double LEAST_NOISE = 0.75;

static const int RING_ROWS[RING] = {0, 0, 1, -1, 1, -1, 1, -1};
static const int RING_COLUMNS[RING] = {1, -1, 0, 0, 1, -1, -1, 1};

typedef struct {
    ws_dip_finder *finder;
    ws_dip_limits limits;
    ws_grid_layout layout; /* of the level */
    int stride;

} level_search;

static size_t index_of(const level_search *search, int row, int column)
{
    return (size_t)(row + MARGIN) * search->stride + column + MARGIN;
}

static ws_ground_sums add(ws_ground_sums a, ws_ground_sums b)
{
    return (ws_ground_sums){a.weight + b.weight, a.weighted_height + b.weighted_height,
                            a.road_weight + b.road_weight};
}

static float mean_of(const ws_ground_sums *sums)
{
    return sums->weighted_height / sums->weight;
}

static ws_status clear_level(level_search *search, ws_ground_level *level)
{
    search->stride = search->layout.columns + 2 * MARGIN;
    WS_TRY(WS_RESIZE(level, (size_t)search->stride * (size_t)(search->layout.rows + 2 * MARGIN)));
    memset(level->items, 0, level->count * sizeof *level->items);
    return WS_OK;
}

/* Walks a row outwards from the vehicle's path as far as a curb, and takes the road and what lies
 * lower. Without the curb's own cells, its foot is no hollow. */
static void take_roadway(level_search *search, const ws_surface *surface, int row, int column,
                         int outward)
{
    const float CURB_M = 0.05f;
    const ws_grid_layout *layout = &search->layout;
    float road_m = (float)ws_profile_at(&surface->profile, ws_grid_place(layout, row, 0).x);
    for (int raised = 0; column >= 0 && column < layout->columns && raised < BOX;
         column += outward) {
        const ws_surface_cell *cell = ws_cell_at(&surface->map, row, column);
        if (!ws_cell_is_ground(cell))
            continue;
        float smooth_m = ws_row_f32(&surface->smooth, row)[column];
        bool is_road = cell->kind == WS_CELL_ROAD;
        road_m = is_road ? smooth_m : road_m;
        raised = smooth_m > road_m + CURB_M ? raised + 1 : 0;
        if (smooth_m <= road_m)
            search->finder->level.items[index_of(search, row, column)] = (ws_ground_sums){
                cell->weight, cell->weight * cell->height_m, is_road ? cell->weight : 0};
    }
}

static ws_status first_level(level_search *search, const ws_surface *surface)
{
    const ws_grid_layout *layout = &surface->map.layout;
    search->layout = *layout;
    WS_TRY(clear_level(search, &search->finder->level));
    for (int row = 0; row < layout->rows; row++) {
        int path =
            ws_grid_column(layout, ws_surface_path(surface, ws_grid_place(layout, row, 0).x));
        path = WS_CLAMP(path, 0, layout->columns - 1);
        take_roadway(search, surface, row, path, 1);
        take_roadway(search, surface, row, path - 1, -1);
    }
    return WS_OK;
}

static ws_status halve_level(level_search *search)
{
    ws_dip_finder *finder = search->finder;
    const level_search fine = *search;
    search->layout =
        (ws_grid_layout){(fine.layout.rows + 1) / 2, (fine.layout.columns + 1) / 2,
                         2 * fine.layout.cell_m, ws_grid_place(&fine.layout, 0.5, 0.5)};
    ws_ground_level coarse = finder->spare;
    finder->spare = finder->level;
    finder->level = coarse;
    WS_TRY(clear_level(search, &finder->level));
    for (int row = 0; row < search->layout.rows; row++)
        for (int column = 0; column < search->layout.columns; column++) {
            const ws_ground_sums *four = &finder->spare.items[index_of(&fine, 2 * row, 2 * column)];
            finder->level.items[index_of(search, row, column)] =
                add(add(four[0], four[1]), add(four[fine.stride], four[fine.stride + 1]));
        }
    return WS_OK;
}

static ws_status sum_boxes(level_search *search)
{
    ws_dip_finder *finder = search->finder;
    WS_TRY(clear_level(search, &finder->spare));
    WS_TRY(clear_level(search, &finder->boxes));
    const ws_ground_sums *cells = finder->level.items;
    ws_ground_sums *triples = finder->spare.items;
    const size_t stride = (size_t)search->stride;
    for (size_t i = stride; i + stride < finder->level.count; i++)
        triples[i] = add(add(cells[i - 1], cells[i]), cells[i + 1]);
    for (size_t i = stride; i + stride < finder->level.count; i++)
        finder->boxes.items[i] = add(add(triples[i - stride], triples[i]), triples[i + stride]);
    return WS_OK;
}

/* In deviations, positive in a hollow. Where the view ends, one direction has to do. */
static float laplacian_at(const ws_ground_sums *box, int stride)
{
    float rim = 0, variance = 0, pairs = 0;
    for (int i = 0; i < 2; i++) {
        const ptrdiff_t step = (ptrdiff_t)REACH * (i ? stride : 1);
        if (box[step].weight > 0 && box[-step].weight > 0) {
            float first = 1 / box[step].weight, second = 1 / box[-step].weight;
            rim += box[step].weighted_height * first + box[-step].weighted_height * second;
            variance += first + second;
            pairs++;
        }
    }
    if (pairs == 0)
        return 0;
    float share = 0.5f / pairs, own = 1 / box->weight;
    return (rim * share - box->weighted_height * own) / sqrtf(variance * share * share + own);
}

static ws_status take_laplacian(level_search *search)
{
    ws_dip_finder *finder = search->finder;
    WS_TRY(WS_RESIZE(&finder->laplacian, finder->boxes.count));
    for (size_t i = 0; i < finder->boxes.count; i++)
        finder->laplacian.items[i] = 0;
    for (int row = 0; row < search->layout.rows; row++)
        for (int column = 0; column < search->layout.columns; column++) {
            size_t i = index_of(search, row, column);
            const ws_ground_sums *box = &finder->boxes.items[i];
            if (box->weight > 0)
                finder->laplacian.items[i] = laplacian_at(box, search->stride);
        }
    return WS_OK;
}

/* How many times larger the errors are than the weights say: the Laplacian's spread over the road,
 * in bands of distance. */
static ws_status measure_noise(level_search *search)
{
    enum { SAMPLED_EVERY = 3 };
    ws_dip_finder *finder = search->finder;
    WS_TRY(WS_RESERVE(&finder->samples, (size_t)BAND * search->stride));
    finder->band_noise.count = 0;
    for (int first = 0; first < search->layout.rows; first += BAND) {
        size_t count = 0, end = index_of(search, WS_MIN(first + BAND, search->layout.rows), 0);
        for (size_t i = index_of(search, first, 0); i < end; i += SAMPLED_EVERY) {
            const ws_ground_sums *box = &finder->boxes.items[i];
            if (finder->laplacian.items[i] != 0 && 2 * box->road_weight > box->weight)
                finder->samples.items[count++] = fabsf(finder->laplacian.items[i]);
        }
        double noise = WS_SIGMA_PER_MAD * ws_median(finder->samples.items, count);
        WS_TRY(WS_PUSH(&finder->band_noise, (float)fmax(noise, LEAST_NOISE)));
    }
    return WS_OK;
}

/* The same from just outside the ring, which is greater on grass, cobbles and dappled shade. */
static double noise_around(const level_search *search, int row, int column)
{
    enum { INNER = REACH + 2, OUTER = 2 * REACH + 2 };
    float values[(OUTER + 1) * (OUTER + 1)];
    size_t count = 0;
    for (int down = -OUTER; down <= OUTER; down += 2)
        for (int across = -OUTER; across <= OUTER; across += 2) {
            bool sees_hole =
                WS_MIN(abs(down), abs(across)) < BOX && WS_MAX(abs(down), abs(across)) <= INNER;
            if (sees_hole || !ws_grid_contains(&search->layout, row + down, column + across))
                continue;
            float value =
                search->finder->laplacian.items[index_of(search, row + down, column + across)];
            if (value != 0)
                values[count++] = fabsf(value);
        }
    return WS_SIGMA_PER_MAD * ws_median(values, count);
}

static double least_pair_depth(const ws_ground_sums *middle, const ws_ground_sums *const *ring)
{
    double least = INFINITY;
    for (int i = 0; i < RING; i += 2)
        if (ring[i]->weight > 0 && ring[i + 1]->weight > 0)
            least = fmin(least, (mean_of(ring[i]) + mean_of(ring[i + 1])) / 2 - mean_of(middle));
    return least;
}

/* Fits the covering plane, and says how the middle box lies under it. */
static bool cover(const level_search *search, int row, int column, double noise, ws_dip *dip)
{
    const ws_ground_sums *middle = &search->finder->boxes.items[index_of(search, row, column)];
    const ws_ground_sums *ring[RING];
    ws_least_squares system = {.unknowns = 3};
    double count = 0, variance = 0, road = 0, plane[3], misfit = 0;
    for (int i = 0; i < RING; i++) {
        ring[i] = middle + (ptrdiff_t)REACH * (RING_ROWS[i] * search->stride + RING_COLUMNS[i]);
        if (ring[i]->weight == 0)
            continue;
        ws_least_squares_add(&system, (const double[]){1, RING_ROWS[i], RING_COLUMNS[i]},
                             mean_of(ring[i]), 1);
        variance += 1 / ring[i]->weight;
        road += ring[i]->road_weight / ring[i]->weight;
        count++;
    }
    if (count < LEAST_RING || !ws_least_squares_solve(&system, plane))
        return false;
    for (int i = 0; i < RING; i++)
        if (ring[i]->weight > 0)
            misfit += ws_square(mean_of(ring[i]) - plane[0] - plane[1] * RING_ROWS[i] -
                                plane[2] * RING_COLUMNS[i]);
    misfit = misfit / (count - 3) - ws_square(noise) * variance / count;
    ws_vec2 place = ws_grid_place(&search->layout, row, column);
    double depth = plane[0] - mean_of(middle);
    *dip = (ws_dip){.centre = {place.x, place.y, plane[0]},
                    .width_m = BOX * search->layout.cell_m,
                    .reach_m = 2 * BOX * search->layout.cell_m,
                    .depth_m = depth,
                    .significance =
                        depth / (noise * sqrt(1 / middle->weight + variance / count / count)),
                    .roughness = sqrt(fmax(misfit, 0)) / depth,
                    .evenness = least_pair_depth(middle, ring) / depth,
                    .road_share = road / count,
                    .ring_share = count / RING,
                    .tilt = hypot(plane[1], plane[2]) / (REACH * search->layout.cell_m)};
    return true;
}

static bool is_peak(const float *value, int stride)
{
    for (int i = 0; i < RING; i++)
        if (value[RING_ROWS[i] * stride + RING_COLUMNS[i]] > *value)
            return false;
    return true;
}

static ws_status consider(const level_search *search, int row, int column, double noise)
{
    const double ROUGHEST = 0.5, LEAST_EVENNESS = 0.3, LEAST_ROAD_SHARE = 0.5, STEEPEST = 0.3;
    /* So few samples are often this much over the band's by chance. */
    const double CHANCE_EXCESS = 1.2;
    ws_dip dip;
    if (!cover(search, row, column, noise, &dip) || dip.depth_m < search->limits.min_depth_m ||
        dip.roughness > ROUGHEST || dip.evenness < LEAST_EVENNESS ||
        dip.road_share < LEAST_ROAD_SHARE || dip.tilt > STEEPEST)
        return WS_OK;
    dip.noise = fmax(noise_around(search, row, column) / CHANCE_EXCESS, noise);
    dip.significance *= noise / dip.noise;
    return dip.significance < search->limits.min_significance ? WS_OK
                                                              : WS_PUSH(&search->finder->dips, dip);
}

static ws_status search_level(level_search *search)
{
    const double LAPLACIAN_SHARE = 0.8;
    WS_TRY(sum_boxes(search));
    WS_TRY(take_laplacian(search));
    WS_TRY(measure_noise(search));
    for (int row = 0; row < search->layout.rows; row++) {
        const float *values = &search->finder->laplacian.items[index_of(search, row, 0)];
        const double noise = search->finder->band_noise.items[row / BAND];
        for (int column = 0; column < search->layout.columns; column++)
            if (values[column] > LAPLACIAN_SHARE * search->limits.min_significance * noise &&
                is_peak(values + column, search->stride))
                WS_TRY(consider(search, row, column, noise));
    }
    return WS_OK;
}

/* Describes a patch of unmatched cells, if road lies all around it. */
static bool describe_gap(const ws_cell_map *map, const ws_component *gap, ws_dip *dip)
{
    const double LEAST_FILL = 0.5, LEAST_ROAD_SHARE = 0.8;
    const int rows = gap->y1 - gap->y0 + 1, columns = gap->x1 - gap->x0 + 1;
    double around = 0, road = 0, height = 0;
    for (int row = gap->y0 - 1; row <= gap->y1 + 1; row++) {
        int step = row < gap->y0 || row > gap->y1 ? 1 : columns + 1;
        for (int column = gap->x0 - 1; column <= gap->x1 + 1; column += step, around++) {
            if (!ws_grid_contains(&map->layout, row, column))
                continue;
            const ws_surface_cell *cell = ws_cell_at(map, row, column);
            road += cell->kind == WS_CELL_ROAD;
            height += cell->kind == WS_CELL_ROAD ? cell->height_m : 0;
        }
    }
    ws_vec2 place =
        ws_grid_place(&map->layout, (gap->y0 + gap->y1) / 2.0, (gap->x0 + gap->x1) / 2.0);
    *dip = (ws_dip){.centre = {place.x, place.y, height / fmax(road, 1)},
                    .width_m = WS_MAX(rows, columns) * map->layout.cell_m,
                    .reach_m = 1.5 * WS_MAX(rows, columns) * map->layout.cell_m,
                    .depth_m = NAN,
                    .road_share = road / around};
    return WS_MIN(rows, columns) >= BOX && gap->area >= LEAST_FILL * rows * columns &&
           dip->road_share >= LEAST_ROAD_SHARE;
}

/* A dark or flooded hole may have no disparity at all. */
static ws_status find_gaps(ws_dip_finder *finder, const ws_cell_map *map, ws_dip_limits limits)
{
    WS_TRY(ws_image_reshape(&finder->mask, map->layout.columns, map->layout.rows, 1, WS_U8));
    uint8_t *mask = finder->mask.data;
    for (size_t i = 0; i < map->cells.count; i++)
        mask[i] = map->cells.items[i].unmatched;
    /* Pixels may lie further apart than cells. */
    WS_TRY(ws_morphology_close(&finder->mask, 1, 1, &finder->mask));
    WS_TRY(ws_components_find(&finder->mask, WS_CONNECT_8, &finder->components));
    for (size_t i = 0; i < finder->components.count; i++) {
        ws_dip dip;
        if (describe_gap(map, &finder->components.items[i], &dip) &&
            dip.width_m >= limits.min_width_m && dip.width_m <= limits.max_width_m)
            WS_TRY(WS_PUSH(&finder->dips, dip));
    }
    return WS_OK;
}

static int by_significance(const void *first, const void *second)
{
    const ws_dip *a = first, *b = second;
    return a->significance != b->significance ? ws_order(b->significance, a->significance)
           : a->centre.x != b->centre.x       ? ws_order(a->centre.x, b->centre.x)
                                              : ws_order(a->centre.y, b->centre.y);
}

/* One hole shows at several scales. The most significant stays, and takes the reach of a wider one
 * that is not much shallower. */
static void merge_scales(ws_dip_finder *finder)
{
    const double COMPARABLE = 0.5;
    ws_dip *dips = finder->dips.items;
    size_t kept = 0;
    WS_SORT(&finder->dips, by_significance);
    for (size_t i = 0; i < finder->dips.count && kept < MOST_DIPS; i++) {
        ws_dip *same = dips;
        while (same < dips + kept && ws_vec3_length(ws_vec3_sub(dips[i].centre, same->centre)) >
                                         (dips[i].width_m + same->width_m) / 2)
            same++;
        if (same == dips + kept)
            dips[kept++] = dips[i];
        else if (dips[i].depth_m > COMPARABLE * same->depth_m || isnan(dips[i].depth_m))
            same->reach_m = fmax(same->reach_m, dips[i].reach_m);
    }
    finder->dips.count = kept;
}

ws_status ws_dips_find(ws_dip_finder *finder, const ws_surface *surface, ws_dip_limits limits)
{
    level_search search = {.finder = finder, .limits = limits};
    finder->dips.count = 0;
    WS_TRY(first_level(&search, surface));
    while (BOX * search.layout.cell_m <= limits.max_width_m && search.layout.columns > 2 * REACH) {
        if (2 * BOX * search.layout.cell_m >= limits.min_width_m)
            WS_TRY(search_level(&search));
        WS_TRY(halve_level(&search));
    }
    WS_TRY(find_gaps(finder, &surface->map, limits));
    merge_scales(finder);
    return WS_OK;
}

void ws_dip_finder_release(ws_dip_finder *finder)
{
    WS_RELEASE(&finder->dips);
    WS_RELEASE(&finder->level);
    WS_RELEASE(&finder->boxes);
    WS_RELEASE(&finder->spare);
    WS_RELEASE(&finder->laplacian);
    WS_RELEASE(&finder->samples);
    WS_RELEASE(&finder->band_noise);
    ws_image_release(&finder->mask);
    ws_components_release(&finder->components);
}
