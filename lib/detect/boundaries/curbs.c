/* What a curb looks like: a sharp rise of the ground, with smooth road before it and an edge in the
 * image along it. */
#include "base/cpu.h"
#include "detect/boundaries/appearance.h"
#include "detect/boundaries/config.h"

static const float HIGHEST_M = 0.4f;

static ws_status heights_of(const ws_boundary_scene *scene, ws_image *relief)
{
    return ws_image_copy(&scene->map->height, relief);
}

static inline float mean_of_three(const float *values)
{
    float sum = 0, known = 0;
    for (int i = 0; i < 3; i++) {
        sum += values[i] == values[i] ? values[i] : 0;
        known += values[i] == values[i] ? 1.0f : 0;
    }
    return sum / known;
}

/* The rise between the cells on either side, less what the slope before it explains. Evidence is 0
 * for a rise of twice the noise, and nears 1 without ever losing its peak. */
WS_VECTORISED static void weigh_steps(const float *heights, const float *noise_m, int count,
                                      float *restrict evidence)
{
    const float UNEVENNESS_M = 0.018f, UNSEEN = -0.35f, TOO_HIGH = -0.6f;
    for (int i = 0; i < count; i++) {
        float road = mean_of_three(heights + i - 3), slope = road - mean_of_three(heights + i - 7);
        float rise = mean_of_three(heights + i + 1) - road - 0.5f * (slope > 0 ? slope : 0);
        float step = WS_MAX(0.0f, rise), doubtful = UNEVENNESS_M + noise_m[i];
        float weight = (step - doubtful) / (step + doubtful);
        evidence[i] = rise < HIGHEST_M ? weight : rise == rise ? TOO_HIGH : UNSEEN;
    }
}

// clang-format off
#define MEASURES(X) \
    X(rise) X(sharpness) X(road_slope) X(far_road_slope) X(top_slope) X(far_top_slope) X(ledge) \
    X(road_roughness) X(top_roughness) X(road_seen) X(top_seen) X(road_blocked) X(edge_blocked) \
    X(top_blocked) X(climb) X(level) X(road_edge) X(road_texture) X(face_edge) X(face_texture) \
    X(face_parallel) X(top_edge) X(top_texture) X(top_parallel)
// clang-format on

WS_DECLARE_MEASURES(MEASURES);

/* The section runs from -REACH, on the road, to +REACH. */
enum { REACH = 12, SECTION = 2 * REACH + 1 };

static float roughness(const float *heights, int count)
{
    const float LARGEST_M = 0.1f;
    float bends[SECTION];
    for (int i = 0; i < count; i++) {
        float bend = fabsf(heights[i - 2] + heights[i + 2] - 2 * heights[i]);
        bends[i] = bend > LARGEST_M ? LARGEST_M : bend;
    }
    return ws_mean_of_known(bends, count);
}

/* Keeps small heights apart and large ones in bounds. */
static float soften(float height_m)
{
    const float KNEE_M = 0.1f;
    return height_m / (fabsf(height_m) + KNEE_M);
}

/* How far along the normal the step is half climbed. A cell on the step is as high as its share of
 * the top, so summing the shares places the step within the cell. NaN if one is unseen. */
static double step_offset_m(const ws_elevation_map *map, const ws_station *station, int cell,
                            const float *h, float step_m)
{
    float rise = h[2] - h[-2], climbed = 0;
    if (!(rise > station->noise_m))
        return NAN;
    for (int i = -1; i <= 1; i++)
        climbed += (h[i] - h[-2]) / rise;
    if (isnan(climbed))
        return NAN;
    ws_vec2 to_cell = {map->rows.items[cell / map->columns].x_m - station->foot.x,
                       ws_map_column_y(map, cell % map->columns) - station->foot.y};
    return ws_vec2_dot(to_cell, station->normal) + (1.5 - WS_CLAMP(climbed, 0.0f, 3.0f)) * step_m;
}

static void measure_curb(const ws_boundary_scene *scene, ws_station *station)
{
    const double STRIP_M = 0.6, FACE_MIDDLE_M = 0.05;
    const ws_elevation_map *map = scene->map;
    int cells[SECTION];
    float section[SECTION], seen[SECTION], blocked[SECTION];
    float step_m = ws_station_section(scene, station, -REACH, SECTION, cells);
    for (int i = 0; i < SECTION; i++) {
        section[i] = cells[i] < 0 ? NAN : ((const float *)map->height.data)[cells[i]];
        seen[i] = !isnan(section[i]);
        blocked[i] = cells[i] >= 0 && !seen[i] && ((const int32_t *)map->layers.data)[cells[i]];
    }
    const float *h = section + REACH;
    float road = ws_mean_of_known(h - 4, 3), before = ws_mean_of_known(h - 8, 4);
    float top = ws_mean_of_known(h + 2, 3), beyond = ws_mean_of_known(h + 5, 4);
    int approach = cells[REACH - 4] >= 0 ? cells[REACH - 4] : cells[REACH];
    station->foot.z = !isnan(road) ? road : ws_terrain_at(&scene->terrain->level_m, approach);
    station->height_m = top - road;
    double offset_m = step_offset_m(map, station, cells[REACH], h, step_m);
    if (!isnan(offset_m)) {
        station->foot.x += offset_m * station->normal.x;
        station->foot.y += offset_m * station->normal.y;
    }

    ws_appearance look =
        ws_look_along(scene, station,
                      (ws_vec3){station->foot.x, station->foot.y, station->foot.z + FACE_MIDDLE_M},
                      (ws_vec3){station->normal.x * STRIP_M, station->normal.y * STRIP_M, 0});
    *(measures *)station->measures = (measures){
        .rise = soften(top - road),
        .sharpness = fabsf(h[1] - h[-1]) /
                     (fabsf(h[1] - h[-1]) + fabsf(h[3] - h[1]) + fabsf(h[-1] - h[-3]) + 1e-3f),
        .ledge = soften(fminf(h[3] - h[1], h[4] - h[2])),
        .road_slope = soften(road - before),
        .far_road_slope = soften(before - ws_mean_of_known(h - 12, 4)),
        .top_slope = soften(beyond - top),
        .far_top_slope = soften(ws_mean_of_known(h + 9, 4) - beyond),
        .road_roughness = roughness(h - 10, 7),
        .top_roughness = roughness(h + 4, 7),
        .road_seen = ws_mean_of_known(seen, REACH),
        .top_seen = ws_mean_of_known(seen + REACH, REACH),
        .road_blocked = ws_mean_of_known(blocked, REACH - 2),
        .edge_blocked = ws_mean_of_known(blocked + REACH - 2, 6),
        .top_blocked = ws_mean_of_known(blocked + REACH + 4, REACH - 3),
        .climb = soften(ws_terrain_at(&scene->terrain->climb_m, approach)),
        .level = soften((float)station->foot.z / 3),
        .road_edge = look.near.edge,
        .road_texture = look.near.texture,
        .face_edge = look.middle.edge,
        .face_texture = look.middle.texture,
        .face_parallel = look.middle.parallel,
        .top_edge = look.far.edge,
        .top_texture = look.far.texture,
        .top_parallel = look.far.parallel,
    };
}

const ws_boundary_kind WS_CURBS = {
    .relief = heights_of,
    .weigh = weigh_steps,
    .measure = measure_curb,
    .measure_count = WS_COUNT_OF(MEASURE_NAMES),
    .measure_names = MEASURE_NAMES,
    .config_fields = ws_curb_config_fields,
    .separation_m = 0.5,
};
