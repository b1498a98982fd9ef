/* The lowest point of each tile is a guess at the ground. A plane through the near ones takes out
 * the sensor's tilt; the ground is then the highest surface of bounded slope that lies below all of
 * them, and a tile that shows no ground takes the level of the nearest one that does. */
#include "detect/lidar/ground.h"

#include "base/numeric.h"
#include "geometry/fit.h"
#include "geometry/ransac.h"

static const float TILE_M = 1;
static const double PLANE_REACH_M = 20, PLANE_TOLERANCE_M = 0.08, MAX_TILT = 0.35;
static const float PIT_DEPTH_M = 0.3f, ROUGHNESS_M = 0.08f;
static const float MAX_HEIGHT_M = 4.5f;
/* Near the sensor a beam's points lie far closer than is of use; this share of a cell will do. */
static const double THINNING_CELLS = 0.5;

enum { PLANE_TRIALS = 60, MIN_PLANE_TILES = 8, PIT_RADIUS_TILES = 3, PIT_COMPANY = 3 };

ws_vec2 ws_sight_direction(int ray)
{
    double quarters = (ray + 0.5) * 4 / WS_SIGHT_RAYS;
    double y = quarters < 2 ? quarters - 1 : 3 - quarters;
    ws_vec2 direction = {copysign(1 - fabs(y), 2 - quarters), y};
    return ws_vec2_scale(direction, 1 / ws_vec2_length(direction));
}

static ws_vec2 tile_centre(const ws_image *tiles, int x, int y)
{
    return (ws_vec2){(x + 0.5 - tiles->width / 2.0) * TILE_M,
                     (y + 0.5 - tiles->height / 2.0) * TILE_M};
}

static double plane_at(const ws_lidar_plane *plane, ws_vec2 place)
{
    return plane->level_m + ws_vec2_dot(plane->slope, place);
}

/* A point out of range, or not finite, gets tile -1. */
static ws_status find_lows(ws_lidar_ground *ground, const ws_lidar_config *config,
                           const ws_cloud *cloud, ws_vec2 sensor)
{
    int half = (int)(config->max_range_m / TILE_M) + 1 + PIT_RADIUS_TILES, side = 2 * half;
    WS_TRY(ws_image_reshape(&ground->lows, side, side, 1, WS_F32));
    WS_TRY(WS_RESIZE(&ground->tile_of_point, cloud->count));
    ws_image_fill(&ground->lows, INFINITY);
    float *lows = ground->lows.data, furthest = (float)config->max_range_m;
    float least = (float)ws_square(config->min_range_m), most = furthest * furthest;
    for (size_t i = 0; i < cloud->count; i++) {
        const ws_cloud_point *point = &cloud->items[i];
        float x = point->x - (float)sensor.x, y = point->y - (float)sensor.y;
        float square = x * x + y * y;
        int tile = -1;
        if (square >= least && square <= most && fabsf(point->z) <= furthest) {
            tile = (int)(y / TILE_M + (float)half) * side + (int)(x / TILE_M + (float)half);
            lows[tile] = WS_MIN(lows[tile], point->z);
        }
        ground->tile_of_point.items[i] = tile;
    }
    return WS_OK;
}

static bool solve_plane(const ws_least_squares *system, ws_lidar_plane *plane)
{
    double solution[3];
    if (!ws_least_squares_solve(system, solution) || hypot(solution[1], solution[2]) > MAX_TILT)
        return false;
    *plane = (ws_lidar_plane){solution[0], {solution[1], solution[2]}};
    return true;
}

static double plane_weight(const ws_lidar_plane *plane, ws_vec3 sample)
{
    return ws_tukey_weight(sample.z - plane_at(plane, (ws_vec2){sample.x, sample.y}),
                           2 * PLANE_TOLERANCE_M);
}

static bool plane_through(void *context, const size_t *chosen, void *model)
{
    const ws_polyline3 *samples = context;
    ws_least_squares system = {.unknowns = 3};
    for (int i = 0; i < 3; i++) {
        ws_vec3 sample = samples->items[chosen[i]];
        ws_least_squares_add(&system, (double[]){1, sample.x, sample.y}, sample.z, 1);
    }
    return solve_plane(&system, model);
}

static double plane_support(void *context, const void *model)
{
    const ws_polyline3 *samples = context;
    double support = 0;
    for (size_t i = 0; i < samples->count; i++)
        support += plane_weight(model, samples->items[i]);
    return support;
}

static ws_status fit_plane(ws_lidar_ground *ground, const ws_lidar_config *config)
{
    const ws_image *lows = &ground->lows;
    ws_polyline3 *samples = &ground->samples;
    samples->count = 0;
    for (int y = 0; y < lows->height; y++) {
        for (int x = 0; x < lows->width; x++) {
            ws_vec2 at = tile_centre(lows, x, y);
            if (isfinite(ws_row_f32(lows, y)[x]) && ws_vec2_length(at) < PLANE_REACH_M)
                WS_TRY(WS_PUSH(samples, (ws_vec3){at.x, at.y, ws_row_f32(lows, y)[x]}));
        }
    }
    const ws_ransac problem = {
        .item_count = samples->count,
        .sample_size = 3,
        .model_size = sizeof ground->plane,
        .max_trials = PLANE_TRIALS,
        .seed = (uint64_t)config->seed,
        .fit = plane_through,
        .support = plane_support,
        .context = samples,
    };
    ground->has_plane = ws_ransac_run(&problem, &ground->plane) >= MIN_PLANE_TILES;
    if (!ground->has_plane) {
        ground->plane = (ws_lidar_plane){0};
        return WS_OK;
    }
    ws_least_squares system = {.unknowns = 3};
    for (const ws_vec3 *at = samples->items; at < samples->items + samples->count; at++)
        ws_least_squares_add(&system, (double[]){1, at->x, at->y}, at->z,
                             plane_weight(&ground->plane, *at));
    solve_plane(&system, &ground->plane);
    return WS_OK;
}

static void add_plane(ws_image *tiles, const ws_lidar_plane *plane, double times)
{
    for (int y = 0; y < tiles->height; y++)
        for (int x = 0; x < tiles->width; x++)
            ws_row_f32(tiles, y)[x] += (float)(times * plane_at(plane, tile_centre(tiles, x, y)));
}

/* A ray mirrored by a window or a puddle seems to end below the ground, among few of its like. */
static bool is_pit(const ws_image *lows, int x, int y)
{
    float low = ws_row_f32(lows, y)[x];
    if (!(low < -PIT_DEPTH_M))
        return false;
    int company = -1;
    for (int v = y - PIT_RADIUS_TILES; v <= y + PIT_RADIUS_TILES; v++)
        for (int u = x - PIT_RADIUS_TILES; u <= x + PIT_RADIUS_TILES; u++)
            company += ws_row_f32(lows, v)[u] < low + PIT_DEPTH_M;
    return company < PIT_COMPANY;
}

/* Lowers each of `costs` to a neighbour's plus `step` a tile, and then takes its `carried` too. */
static void spread(ws_image *costs, ws_image *carried, float step)
{
    float *cost = costs->data, *value = carried->data;
    int width = costs->width, count = (int)ws_image_pixels(costs);
    const int offsets[] = {1, width - 1, width, width + 1};
    const float steps[] = {step, step * (float)M_SQRT2, step, step * (float)M_SQRT2};
    for (int way = 1; way >= -1; way -= 2) {
        for (int n = width + 1; n < count; n++) {
            int at = way > 0 ? n : count - 1 - n;
            for (int k = 0; k < 4; k++) {
                int from = at - way * offsets[k];
                if (cost[from] + steps[k] < cost[at]) {
                    cost[at] = cost[from] + steps[k];
                    value[at] = value[from];
                }
            }
        }
    }
}

static ws_status find_levels(ws_lidar_ground *ground, const ws_lidar_config *config)
{
    ws_image *lows = &ground->lows, *envelope = &ground->envelope;
    add_plane(lows, &ground->plane, -1);
    WS_TRY(ws_image_copy(lows, envelope));
    WS_TRY(ws_image_copy(lows, &ground->levels));
    for (int y = 0; y < lows->height; y++)
        for (int x = 0; x < lows->width; x++)
            if (is_pit(lows, x, y))
                ws_row_f32(envelope, y)[x] = INFINITY;
    spread(envelope, &ground->levels, (float)config->max_slope_percent / 100 * TILE_M);

    /* The envelope's buffer now takes each tile's distance from one that shows the ground. */
    float *low = lows->data, *bound = envelope->data, *level = ground->levels.data;
    for (size_t i = 0; i < ws_image_pixels(lows); i++) {
        bound[i] = fabsf(low[i] - bound[i]) <= ROUGHNESS_M ? 0 : INFINITY;
        level[i] = low[i];
    }
    spread(envelope, &ground->levels, 1);
    add_plane(&ground->levels, &ground->plane, 1);
    return WS_OK;
}

static ws_status keep_raised(ws_lidar_ground *ground, const ws_lidar_config *config,
                             const ws_cloud *cloud, ws_vec2 sensor)
{
    WS_TRY(WS_RESERVE(&ground->raised, cloud->count));
    const float *levels = ground->levels.data;
    float blocked[WS_SIGHT_RAYS], reached[WS_SIGHT_RAYS]; /* squares */
    for (int ray = 0; ray < WS_SIGHT_RAYS; ray++)
        blocked[ray] = INFINITY, reached[ray] = 0;
    size_t count = 0;
    ws_cloud_point last = {.x = INFINITY};
    float spacing = (float)(THINNING_CELLS * config->cell_m);
    for (size_t i = 0; i < cloud->count; i++) {
        int tile = ground->tile_of_point.items[i];
        const ws_cloud_point *point = &cloud->items[i];
        if (tile < 0 ||
            fabsf(point->x - last.x) + fabsf(point->y - last.y) + fabsf(point->z - last.z) <
                spacing)
            continue;
        last = *point;
        float x = point->x - (float)sensor.x, y = point->y - (float)sensor.y;
        float height = point->z - levels[tile], square = x * x + y * y;
        int ray = ws_sight_ray(x, y);
        if (height < config->min_height_m)
            reached[ray] = WS_MAX(reached[ray], square);
        else if (height < MAX_HEIGHT_M)
            ground->raised.items[count++] = (ws_raised_point){x, y, point->z, height, 0};
        if (height >= config->min_height_m && height < config->clearance_m)
            blocked[ray] = WS_MIN(blocked[ray], square);
    }
    ground->raised.count = count;
    for (int ray = 0; ray < WS_SIGHT_RAYS; ray++)
        ground->sight.free_m[ray] = sqrtf(isfinite(blocked[ray]) ? blocked[ray] : reached[ray]);
    return WS_OK;
}

ws_status ws_lidar_remove_ground(ws_lidar_ground *ground, const ws_lidar_config *config,
                                 const ws_cloud *cloud, ws_vec2 sensor)
{
    WS_TRY(find_lows(ground, config, cloud, sensor));
    WS_TRY(fit_plane(ground, config));
    WS_TRY(find_levels(ground, config));
    return keep_raised(ground, config, cloud, sensor);
}

void ws_lidar_ground_release(ws_lidar_ground *ground)
{
    ws_image_release(&ground->lows);
    ws_image_release(&ground->envelope);
    ws_image_release(&ground->levels);
    WS_RELEASE(&ground->raised);
    WS_RELEASE(&ground->tile_of_point);
    WS_RELEASE(&ground->samples);
}
