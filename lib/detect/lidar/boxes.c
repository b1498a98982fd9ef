#include "detect/lidar/boxes.h"

#include <limits.h>
#include <string.h>

#include "base/numeric.h"
#include "detect/lidar/car_outline.h"
#include "detect/lidar/clusters.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_lidar_config, __VA_ARGS__)
const ws_config_field ws_lidar_config_fields[] = {
    FIELD(min_range_m, 2, 0, 20, "nearer points are the vehicle's own"),
    FIELD(max_range_m, 80, 1, 250, "further points are passed over"),
    FIELD(max_slope_percent, 12, 0, 100, "steepest ground, relative to that near the sensor"),
    FIELD(min_height_m, 0.25, 0.02, 2, "lower points are ground"),
    FIELD(clearance_m, 2, 0.5, 4.5, "higher points, as of trees, do not join clusters together"),
    FIELD(cell_m, 0.1, 0.05, 1, "side of the grid's cells"),
    FIELD(gap_m, 0.25, 0, 2, "widest gap inside a cluster at the sensor"),
    FIELD(gap_per_range, 0.008, 0, 0.05, "what each metre of range adds to that gap"),
    FIELD(min_points, 6, 1, 10000, "smaller clusters are dropped"),
    FIELD(line_tolerance_m, 0.075, 0.01, 1, "how far a boundary point may lie from its line"),
    FIELD(min_line_m, 0.8, 0, 10, "with less boundary on its main line, a box has no orientation"),
    FIELD(strong_line_m, 1.5, 0, 20, "this much on the main line settles the orientation"),
    FIELD(second_line_m, 1, 0, 20, "and so does this much on the line across it"),
    FIELD(fit_cars, true, 0, 1, "complete car-sized clusters; if false, boxes hold what is seen"),
    FIELD(car_length_m, 3.9, 2, 6, "usual length of a car"),
    FIELD(car_width_m, 1.65, 1, 2.4, "usual width of a car"),
    FIELD(seed, 1, 0, INT_MAX, "of the random samples"),
    {0},
};

/* A scrap is a car's if it lies within this of its outline. */
static const double SCRAP_MARGIN_M = 0.3, SCRAP_MAX_HEIGHT_M = 2.3;
/* Where a cluster may be cut, in cars' lengths or widths, and the least depth of the part. */
static const double CUT_FIRST = 0.8, CUT_LAST = 1.35, CUT_DEPTH_M = 1;
static const double NEIGHBOURHOOD_M = 8, SENSOR_SAY = 0.5;
static const double POINTS_FOR_HALF_SCORE = 20;

struct ws_lidar_detector {
    ws_lidar_config config;
    ws_line_rules rules;
    ws_lidar_ground ground;
    ws_lidar_clusters found;
    ws_raised_points gathered;
    ws_lidar_result result;
};

ws_status ws_lidar_detector_create(const ws_lidar_config *config, ws_lidar_detector **detector)
{
    WS_TRY(ws_config_check(ws_lidar_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    (*detector)->rules =
        (ws_line_rules){config->cell_m,        config->line_tolerance_m, config->min_line_m,
                        config->strong_line_m, config->second_line_m,    config->seed};
    return WS_OK;
}

void ws_lidar_detector_destroy(ws_lidar_detector *detector)
{
    if (!detector)
        return;
    ws_lidar_ground_release(&detector->ground);
    ws_lidar_clusters_release(&detector->found);
    WS_RELEASE(&detector->gathered);
    WS_RELEASE(&detector->result.boxes);
    free(detector);
}

/* From the ground up through the points, as far as they go on above the clearance without a gap. */
static void set_heights(const ws_lidar_config *config, ws_cluster cluster, ws_upright_box *box)
{
    const float LAYER_M = 0.5f;
    double ground_sum = 0;
    uint32_t layers = 0;
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++) {
        ground_sum += p->z - p->height_m;
        layers |= 1u << (int)(p->height_m / LAYER_M);
    }
    int layer = (int)(config->clearance_m / LAYER_M) - 1;
    while (layers >> layer & 1)
        layer++;
    double ceiling_m = fmax(config->clearance_m, (float)layer * LAYER_M);
    box->bottom_m = ground_sum / (double)cluster.count;
    box->top_m = box->bottom_m + config->min_height_m;
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++)
        if (p->height_m < ceiling_m)
            box->top_m = WS_MAX(box->top_m, p->z);
}

/* The mean heading, modulo a quarter turn, of the sensor and of the boxes found so far. Those are
 * the larger ones; long and near ones count most. */
static ws_vec2 street_near(const ws_lidar_result *so_far, ws_vec2 place)
{
    ws_vec2 sum = {SENSOR_SAY, 0};
    for (size_t i = 0; i < so_far->boxes.count; i++) {
        const ws_upright_box *box = &so_far->boxes.items[i].box;
        if (so_far->boxes.items[i].evidence < WS_YAW_FROM_LINES)
            continue;
        ws_vec2 twice = ws_from_heading(box->heading, box->heading);
        double length_m = WS_MAX(box->length_m, box->width_m);
        double apart = ws_vec2_distance(box->centre, place) / (NEIGHBOURHOOD_M + length_m / 2);
        double say = fabs(box->length_m - box->width_m) * so_far->boxes.items[i].score /
                     (1 + ws_square(apart * apart));
        sum = ws_vec2_add(sum, ws_vec2_scale(ws_from_heading(twice, twice), say));
    }
    double angle = atan2(sum.y, sum.x) / 4;
    return (ws_vec2){cos(angle), sin(angle)};
}

static ws_lidar_box box_around(const ws_lidar_detector *detector, ws_cluster cluster)
{
    const ws_lidar_config *config = &detector->config;
    ws_lidar_box found = {.points = (int)cluster.count};
    ws_visible_boundary boundary;
    ws_trace_visible_boundary(&detector->rules, cluster, &boundary);
    found.evidence = ws_orient_cluster(&detector->rules, cluster, &boundary, &found.box);
    set_heights(config, cluster, &found.box);
    found.score = found.points / (found.points + POINTS_FOR_HALF_SCORE);
    if (!config->fit_cars || !ws_could_be_car(&found.box))
        return found;
    ws_surroundings around = {&detector->ground.sight,
                              street_near(&detector->result, found.box.centre)};
    if (ws_fit_car_outline(config, cluster, &boundary, around, &found.box))
        found.evidence = WS_YAW_FROM_CAR_OUTLINE;
    return found;
}

/* A car parked close to another, or to a hedge, shares its cluster. If a car can be cut from the
 * near end or side, it replaces `found`, and the rest becomes a cluster of its own. */
static ws_status split_off_car(ws_lidar_detector *detector, size_t index, ws_lidar_box *found)
{
    ws_cluster *cluster = &detector->found.clusters.items[index];
    const ws_upright_box *box = &found->box;
    for (int i = 0; i < 4; i++) {
        ws_vec2 axis = i % 2 ? (ws_vec2){-box->heading.y, box->heading.x} : box->heading;
        axis = ws_vec2_scale(axis, ws_vec2_dot(axis, box->centre) < 0 ? -1 : 1);
        double size_m = i < 2 ? detector->config.car_length_m : detector->config.car_width_m;
        if ((i % 2 ? box->width_m : box->length_m) < size_m * CUT_LAST)
            continue;
        ws_cluster part = {
            cluster->points,
            ws_cluster_part_at_gap(*cluster, axis, size_m * CUT_FIRST, size_m * CUT_LAST)};
        if (part.count < (size_t)detector->config.min_points)
            continue;
        ws_box2d seen = ws_cluster_bounds(part, axis);
        if (seen.y2 - seen.y1 < CUT_DEPTH_M)
            continue;
        ws_lidar_box car = box_around(detector, part);
        if (car.evidence != WS_YAW_FROM_CAR_OUTLINE)
            continue;
        ws_cluster rest = {part.points + part.count, cluster->count - part.count};
        *cluster = part;
        *found = car;
        return WS_PUSH(&detector->found.clusters, rest);
    }
    return WS_OK;
}

static bool is_scrap_of(const ws_upright_box *car, ws_cluster cluster)
{
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++) {
        ws_vec2 local = ws_upright_box_local(car, (ws_vec2){p->x, p->y});
        if (fabs(local.x) > car->length_m / 2 + SCRAP_MARGIN_M ||
            fabs(local.y) > car->width_m / 2 + SCRAP_MARGIN_M || p->height_m > SCRAP_MAX_HEIGHT_M)
            return false;
    }
    return cluster.count > 0;
}

static ws_status append_points(ws_raised_points *points, ws_cluster cluster)
{
    WS_TRY(WS_RESERVE(points, points->count + cluster.count));
    memcpy(points->items + points->count, cluster.points, cluster.count * sizeof *cluster.points);
    points->count += cluster.count;
    return WS_OK;
}

/* Empties the clusters that lie inside a car, and fits that again with their points. */
static ws_status gather_scraps(ws_lidar_detector *detector, size_t index, ws_lidar_box *car)
{
    ws_cluster *clusters = detector->found.clusters.items;
    ws_raised_points *gathered = &detector->gathered;
    gathered->count = 0;
    for (size_t i = index + 1; i < detector->found.clusters.count; i++) {
        if (!is_scrap_of(&car->box, clusters[i]))
            continue;
        WS_TRY(append_points(gathered, clusters[i]));
        clusters[i].count = 0;
    }
    if (gathered->count == 0)
        return WS_OK;
    WS_TRY(append_points(gathered, clusters[index]));
    ws_lidar_box whole = box_around(detector, (ws_cluster){gathered->items, gathered->count});
    if (whole.evidence >= car->evidence)
        *car = whole;
    return WS_OK;
}

static int larger_first(const void *a, const void *b)
{
    const ws_cluster *first = a, *second = b;
    int order = ws_order((double)second->count, (double)first->count);
    return order ? order : (first->points > second->points) - (first->points < second->points);
}

static int nearer_first(const void *a, const void *b)
{
    return ws_order(ws_vec2_length(((const ws_lidar_box *)a)->box.centre),
                    ws_vec2_length(((const ws_lidar_box *)b)->box.centre));
}

static ws_status box_clusters(ws_lidar_detector *detector)
{
    WS_SORT(&detector->found.clusters, larger_first);
    for (size_t i = 0; i < detector->found.clusters.count; i++) {
        ws_cluster cluster = detector->found.clusters.items[i];
        if (cluster.count < (size_t)detector->config.min_points)
            continue;
        ws_lidar_box found = box_around(detector, cluster);
        if (detector->config.fit_cars && found.evidence == WS_YAW_FROM_LINES)
            WS_TRY(split_off_car(detector, i, &found));
        if (found.evidence == WS_YAW_FROM_CAR_OUTLINE ||
            (found.evidence == WS_YAW_FROM_LINES && ws_could_be_car(&found.box)))
            WS_TRY(gather_scraps(detector, i, &found));
        WS_TRY(WS_PUSH(&detector->result.boxes, found));
    }
    WS_SORT(&detector->result.boxes, nearer_first);
    return WS_OK;
}

/* Back in the cloud's frame, lengthwise, headed forwards, and no thinner than a cell. */
static void finish_box(const ws_lidar_config *config, ws_vec2 sensor, ws_lidar_box *found)
{
    ws_upright_box *box = &found->box;
    double length_m = box->length_m, width_m = box->width_m;
    if (width_m > length_m)
        box->heading = (ws_vec2){-box->heading.y, box->heading.x};
    if (box->heading.x < 0)
        box->heading = ws_vec2_scale(box->heading, -1);
    box->length_m = fmax(fmax(length_m, width_m), config->cell_m);
    box->width_m = fmax(fmin(length_m, width_m), config->cell_m);
    box->centre = ws_vec2_add(box->centre, sensor);
}

ws_status ws_lidar_detect(ws_lidar_detector *detector, const ws_cloud *cloud, ws_vec2 sensor,
                          const ws_lidar_result **result)
{
    const ws_lidar_config *config = &detector->config;
    ws_lidar_result *found = &detector->result;
    *result = found;
    found->boxes.count = 0;
    WS_TRY(ws_lidar_remove_ground(&detector->ground, config, cloud, sensor));
    WS_TRY(ws_lidar_find_clusters(&detector->found, config, &detector->ground.raised));
    WS_TRY(box_clusters(detector));
    for (size_t i = 0; i < found->boxes.count; i++)
        finish_box(config, sensor, &found->boxes.items[i]);
    found->has_ground = detector->ground.has_plane;
    found->ground = detector->ground.plane;
    found->ground.level_m -= ws_vec2_dot(found->ground.slope, sensor);
    return WS_OK;
}
