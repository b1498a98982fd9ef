#include "detect/obstacles/grouping.h"

#include <string.h>

#include "detect/footprint/orientation.h"
#include "image/bounds.h"

/* Every second column of every second row is enough to sample. */
enum { STEP_PX = 2, STEPS_PER_DISPARITY = 8, MAX_CUTS = 6 };

/* The share of the least obstacle's height that fills a cell; a slanted face spans several. */
static const double CELL_SHARE = 0.6;
/* What has no foot within this of the road hangs over it, or is a mismatch in the sky. */
static const double MAX_CLEARANCE_M = 2;
static const double PART_SHARE = 0.8, PART_MARGIN_M = 1;
static const double AREA_FOR_HALF_SCORE_M2 = 0.5, THINNEST_M = 0.1;

typedef struct {
    ws_obstacle_grouper *grouper;
    const ws_obstacle_config *config;
    const ws_stereo_view *view;
    const ws_road_rows *road;
    ws_obstacle_result *result;
} job;

/* A band is half the gap deep, but no thinner than the noise. */
static ws_status lay_out_grid(const job *work)
{
    ws_obstacle_grouper *grouper = work->grouper;
    const ws_stereo_camera *camera = &work->view->camera;
    int width = work->view->disparity->width;
    WS_TRY(WS_RESIZE(&grouper->band_of_disparity,
                     (size_t)WS_MIN(width, WS_MAX_OBSTACLE_DISPARITY) * STEPS_PER_DISPARITY + 1));
    double band = 0, per_square = work->config->gap_m / 2 / (camera->fx * camera->baseline_m);
    for (size_t i = 0; i < grouper->band_of_disparity.count; i++) {
        grouper->band_of_disparity.items[i] = (int)band;
        double band_px = per_square * ws_square((double)i / STEPS_PER_DISPARITY);
        band += 1 / (STEPS_PER_DISPARITY * WS_MAX(band_px, work->config->noise_px));
    }
    int strips = (width + WS_STRIP_PX - 1) / WS_STRIP_PX;
    WS_TRY(ws_image_reshape(&grouper->occupied, strips, (int)band + 1, 1, WS_U8));
    WS_TRY(WS_RESIZE(&grouper->cells, ws_image_pixels(&grouper->occupied)));
    WS_TRY(WS_RESIZE(&grouper->nearest_disparity, (size_t)strips));
    memset(grouper->cells.items, 0, grouper->cells.count * sizeof *grouper->cells.items);
    memset(grouper->nearest_disparity.items, 0, (size_t)strips * sizeof(float));
    return WS_OK;
}

static void fill_cells(const job *work)
{
    const ws_image *map = work->view->disparity;
    ws_obstacle_cell *cells = work->grouper->cells.items;
    const int *bands = work->grouper->band_of_disparity.items;
    float doffs = (float)work->view->camera.doffs_px;
    int strips = work->grouper->occupied.width;
    for (int y = 0; y < map->height; y += STEP_PX) {
        const float *row = ws_row_f32(map, y);
        const uint8_t *marked = ws_row_u8(&work->result->mask, y);
        for (int x = 0; x < map->width; x += STEP_PX) {
            float disparity = row[x] + doffs;
            if (!marked[x] || isnan(disparity))
                continue;
            int band = bands[(int)(disparity * STEPS_PER_DISPARITY)];
            ws_obstacle_cell *cell = &cells[band * strips + x / WS_STRIP_PX];
            cell->top = cell->samples++ ? cell->top : (uint16_t)y;
            cell->bottom = (uint16_t)y;
            cell->disparity_sum += disparity;
        }
    }
}

static double disparity_of(const ws_obstacle_cell *cell)
{
    return cell->disparity_sum / (double)cell->samples;
}

static void mark_occupied(const job *work)
{
    const ws_obstacle_config *config = work->config;
    uint8_t *occupied = work->grouper->occupied.data;
    for (size_t i = 0; i < work->grouper->cells.count; i++) {
        const ws_obstacle_cell *cell = &work->grouper->cells.items[i];
        double rows = (double)cell->samples * STEP_PX * STEP_PX / WS_STRIP_PX / CELL_SHARE;
        occupied[i] =
            rows >= config->min_height_px &&
            rows * work->view->camera.baseline_m >= config->min_height_m * disparity_of(cell);
    }
}

static double column_of(const ws_obstacle_piece *piece)
{
    return piece->strip * WS_STRIP_PX + (WS_STRIP_PX - STEP_PX) / 2.0;
}

/* What some pieces add up to. */
typedef struct {
    ws_obstacle obstacle;
    double area_m2, clearance_m;
} measures;

static measures measure(const job *work, const ws_obstacle_piece *pieces, size_t count)
{
    const ws_stereo_view *view = work->view;
    ws_vec3 camera = view->vehicle_from_camera.translation;
    ws_box2d pixels = WS_EMPTY_BOUNDS;
    double top_m = -INFINITY, lowest_m = INFINITY, road_m = 0, area_m2 = 0;
    for (size_t i = 0; i < count; i++) {
        const ws_obstacle_cell *cell = &pieces[i].cell;
        double x = column_of(&pieces[i]), disparity = disparity_of(cell);
        ws_bounds_add(&pixels, (ws_vec2){x - STEP_PX / 2.0, cell->top});
        ws_bounds_add(&pixels, (ws_vec2){x + STEP_PX, cell->bottom + 1});
        ws_vec3 top = ws_view_point_at(view, (ws_vec2){x, cell->top}, disparity);
        ws_vec3 bottom = ws_view_point_at(view, (ws_vec2){x, cell->bottom}, disparity);
        top_m = WS_MAX(top_m, top.z), lowest_m = WS_MIN(lowest_m, bottom.z);
        area_m2 += cell->samples * ws_square(STEP_PX * view->camera.baseline_m / disparity);
        if (work->road->known)
            road_m += ws_view_point_at(
                          view, (ws_vec2){x, ws_road_rows_row(work->road, x, disparity)}, disparity)
                          .z /
                      (double)count;
        work->grouper->points.items[i] =
            (ws_raised_point){.x = (float)((top.x + bottom.x) / 2 - camera.x),
                              .y = (float)((top.y + bottom.y) / 2 - camera.y)};
    }
    pixels.x2 = WS_MIN(pixels.x2, view->disparity->width - 1);
    pixels.y2 = WS_MIN(pixels.y2, view->disparity->height - 1);
    road_m = work->road->known ? road_m : lowest_m;
    ws_obstacle obstacle = {
        .pixels = pixels,
        .box = {.bottom_m = road_m, .top_m = fmax(top_m, road_m + THINNEST_M)},
        .score = area_m2 / (area_m2 + AREA_FOR_HALF_SCORE_M2),
    };
    return (measures){obstacle, area_m2, lowest_m - road_m};
}

/* Stereo is coarser than a lidar, so only a long straight side gives an orientation. */
static void fit_footprint(const job *work, size_t count, ws_obstacle *obstacle)
{
    const ws_line_rules rules = {.cell_m = 0.2,
                                 .tolerance_m = 0.12,
                                 .least_m = 2,
                                 .strong_m = 2,
                                 .seed = work->config->seed};
    ws_cluster cluster = {work->grouper->points.items, count};
    ws_visible_boundary boundary;
    ws_upright_box footprint;
    ws_trace_visible_boundary(&rules, cluster, &boundary);
    obstacle->oriented =
        ws_orient_cluster(&rules, cluster, &boundary, &footprint) != WS_YAW_UNKNOWN;
    ws_vec3 camera = work->view->vehicle_from_camera.translation;
    ws_upright_box *box = &obstacle->box;
    box->centre = ws_vec2_add(footprint.centre, (ws_vec2){camera.x, camera.y});
    box->heading = footprint.heading;
    box->length_m = fmax(footprint.length_m, THINNEST_M);
    box->width_m = fmax(footprint.width_m, THINNEST_M);
}

/* The first piece of the strip at which the depth jumps most, favouring the middle; 0 for none. */
static size_t best_cut(const job *work, const ws_obstacle_piece *pieces, size_t count)
{
    const ws_raised_point *points = work->grouper->points.items;
    size_t cut = 0;
    double best = 0;
    for (size_t i = 1, before = 0; i < count; i++) {
        if (pieces[i].strip == pieces[before].strip)
            continue;
        double jump_m = hypotf(points[i].x - points[before].x, points[i].y - points[before].y);
        double merit = (jump_m + work->config->gap_m) * (double)i * (double)(count - i);
        if (merit > best)
            best = merit, cut = i;
        before = i;
    }
    return cut;
}

/* The pieces are in order of strip, the nearest first within one. A footprint too wide for one
 * thing, as of a hedge that turns a corner, would cover free ground, and is cut up. */
// NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_CUTS
static ws_status add_obstacles(const job *work, const ws_obstacle_piece *pieces, size_t count,
                               int cuts)
{
    measures found = measure(work, pieces, count);
    if (found.area_m2 < work->config->min_area_m2 || found.clearance_m > MAX_CLEARANCE_M)
        return WS_OK;
    fit_footprint(work, count, &found.obstacle);
    const ws_upright_box *box = &found.obstacle.box;
    double breadth_m = (found.obstacle.pixels.x2 - found.obstacle.pixels.x1) *
                       work->view->camera.baseline_m / disparity_of(&pieces[count / 2].cell);
    bool too_wide =
        fmin(fmin(box->length_m, box->width_m), breadth_m / 2) > work->config->max_width_m;
    size_t cut = too_wide && cuts < MAX_CUTS ? best_cut(work, pieces, count) : 0;
    if (cut) {
        WS_TRY(add_obstacles(work, pieces, cut, cuts + 1));
        return add_obstacles(work, pieces + cut, count - cut, cuts + 1);
    }
    float *nearest = work->grouper->nearest_disparity.items;
    for (const ws_obstacle_piece *piece = pieces; piece < pieces + count; piece++) {
        double disparity = disparity_of(&piece->cell);
        ws_vec3 foot = ws_view_point_at(work->view, (ws_vec2){column_of(piece), piece->cell.bottom},
                                        disparity);
        if (foot.z - box->bottom_m <= MAX_CLEARANCE_M)
            nearest[piece->strip] = fmaxf(nearest[piece->strip], (float)disparity);
    }
    return WS_PUSH(&work->result->obstacles, found.obstacle);
}

static int by_strip_then_nearness(const void *a, const void *b)
{
    const ws_obstacle_piece *first = a, *second = b;
    return first->strip != second->strip
               ? first->strip - second->strip
               : ws_order(disparity_of(&second->cell), disparity_of(&first->cell));
}

static ws_status add_component(const job *work, const ws_component *component)
{
    ws_obstacle_grouper *grouper = work->grouper;
    const ws_run *runs = grouper->components.runs.items;
    grouper->pieces.count = 0;
    for (int i = component->first_run; i >= 0; i = runs[i].next) {
        const ws_obstacle_cell *band =
            grouper->cells.items + (size_t)runs[i].y * grouper->occupied.width;
        for (int strip = runs[i].x0; strip <= runs[i].x1; strip++)
            WS_TRY(WS_PUSH(&grouper->pieces, (ws_obstacle_piece){strip, band[strip]}));
    }
    WS_SORT(&grouper->pieces, by_strip_then_nearness);
    WS_TRY(WS_RESIZE(&grouper->points, grouper->pieces.count));
    return add_obstacles(work, grouper->pieces.items, grouper->pieces.count, 0);
}

static int nearer_first(const void *a, const void *b)
{
    return ws_order(ws_vec2_length(((const ws_obstacle *)a)->box.centre),
                    ws_vec2_length(((const ws_obstacle *)b)->box.centre));
}

/* A windscreen, or what shows through it, is a patch of its own within the car's outline. */
static bool is_part_of(const ws_obstacle *part, const ws_obstacle *whole)
{
    double area = ws_box2d_area(part->pixels);
    ws_vec2 local = ws_upright_box_local(&whole->box, part->box.centre);
    return ws_box2d_shared_area(part->pixels, whole->pixels) > PART_SHARE * area &&
           area < PART_SHARE * ws_box2d_area(whole->pixels) &&
           fabs(local.x) < whole->box.length_m / 2 + PART_MARGIN_M &&
           fabs(local.y) < whole->box.width_m / 2 + PART_MARGIN_M;
}

/* Only what lies behind the other goes, so that a post before a hedge stays. */
static void drop_parts(ws_obstacle_result *result)
{
    ws_obstacle *all = result->obstacles.items;
    size_t kept = 0;
    for (size_t i = 0; i < result->obstacles.count; i++) {
        size_t nearer = 0;
        while (nearer < kept && !is_part_of(&all[i], &all[nearer]))
            nearer++;
        if (nearer == kept)
            all[kept++] = all[i];
    }
    result->obstacles.count = kept;
}

ws_status ws_group_obstacles(ws_obstacle_grouper *grouper, const ws_obstacle_config *config,
                             const ws_stereo_view *view, const ws_road_rows *road,
                             ws_obstacle_result *result)
{
    const job work = {grouper, config, view, road, result};
    WS_TRY(lay_out_grid(&work));
    fill_cells(&work);
    mark_occupied(&work);
    WS_TRY(ws_components_find(&grouper->occupied, WS_CONNECT_8, &grouper->components));
    result->obstacles.count = 0;
    for (size_t i = 0; i < grouper->components.count; i++)
        WS_TRY(add_component(&work, &grouper->components.items[i]));
    WS_SORT(&result->obstacles, nearer_first);
    drop_parts(result);
    return WS_OK;
}

void ws_obstacle_grouper_release(ws_obstacle_grouper *grouper)
{
    WS_RELEASE(&grouper->nearest_disparity);
    WS_RELEASE(&grouper->band_of_disparity);
    WS_RELEASE(&grouper->cells);
    WS_RELEASE(&grouper->pieces);
    WS_RELEASE(&grouper->points);
    ws_image_release(&grouper->occupied);
    ws_components_release(&grouper->components);
}
